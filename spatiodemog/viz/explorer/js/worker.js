// Runs the engine off the page's main thread. Where a notebook's policy allows no worker, it runs on that thread.

/** Returns `ask(method, ...arguments)`, which promises the engine's answer, and `close()`. */
async function startEngine(data) {
  const serve = (Engine) => {
    let engine;
    self.onmessage = ({ data: [turn, method, ...given] }) => {
      try {
        self.postMessage({ turn, answer: engine ? engine[method](...given) : Boolean((engine = new Engine(...given))) });
      } catch (error) {
        self.postMessage({ turn, error });
      }
    };
  };
  const address = URL.createObjectURL(new Blob([`(${serve})((${defineEngine})())`], { type: "text/javascript" }));
  try {
    const [worker, waiting] = [new Worker(address), new Map()];
    let turns = 0;
    worker.onmessage = ({ data: { turn, answer, error } }) => {
      waiting.get(turn)[error ? 1 : 0](error ?? answer);
      waiting.delete(turn);
    };
    worker.onerror = (event) => waiting.forEach(([, reject]) => reject(event));
    const ask = (...request) =>
      new Promise((...settle) => {
        waiting.set(++turns, settle);
        worker.postMessage([turns, ...request]);
      });
    await ask("start", data);
    return { ask, close: () => worker.terminate(), threaded: true };
  } catch {
    const engine = new (defineEngine())(data);
    return { ask: (method, ...given) => new Promise((wake) => setTimeout(wake)).then(() => engine[method](...given)), close() {}, threaded: false };
  } finally {
    URL.revokeObjectURL(address);
  }
}
