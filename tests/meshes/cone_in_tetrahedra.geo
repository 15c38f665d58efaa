// A quarter of the space round a cone of 15 degrees and length 1, in tetrahedra.
DefineConstant[h = 0.09];

Point(1) = {0, 0, 0, h / 3};
Point(2) = {1, Tan(Pi / 12), 0, h};
Point(3) = {1, 0.95, 0, 1.5 * h};
Point(4) = {-0.1, 0.12, 0, h};
Point(5) = {-0.1, 0, 0, h};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};
swept[] = Extrude{{1, 0, 0}, {0, 0, 0}, Pi / 2}{Surface{1};};

Physical Surface("sides") = {1, swept[0]};
Physical Surface("cone") = {swept[2]};
Physical Surface("outlet") = {swept[3]};
Physical Surface("farfield") = {swept[4], swept[5]};
Physical Volume("gas") = {swept[1]};
