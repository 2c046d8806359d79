"""The figures printed in Tables 1 to 5 of Lolonis and others, to be shown beside ours and never in their place.

Panagiotis Lolonis, Marc P. Armstrong, Claire E. Pavlik and Sidan Lin (1992), "Accuracy of a GIS-based Small-Area
Population Projection Method Used in Spatial Decision Support Systems", University of Iowa. They are for 896 blocks of
Iowa City and the grades K to 6 in 1991. Each tuple runs over M = 0, 2, 5, 7, 10, 15, 20, 25 and 30.
"""

ACTUAL_TOTAL = 5065
PROJECTED_TOTAL = (5575, 5332, 5253, 5218, 5188, 5161, 5152, 5138, 5134)
ABSOLUTE = (0.445, 0.403, 0.378, 0.371, 0.368, 0.362, 0.359, 0.359, 0.358)
RELATIVE = (0.550, 0.492, 0.451, 0.441, 0.435, 0.428, 0.425, 0.422, 0.420)
PERCENT_UNDER_THREE = (97, 98, 98, 98, 98, 99, 98, 98, 99)
FIRST_GRADE = (0.41, 0.37, 0.35, 0.34, 0.34, 0.34, 0.33, 0.33, 0.33)
