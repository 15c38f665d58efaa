// The wind tunnel with a step of Woodward & Colella (1984), in squares as high as the step.
Point(1) = {0, 0, 0};
Point(2) = {0.6, 0, 0};
Point(3) = {0.6, 0.2, 0};
Point(4) = {3, 0.2, 0};
Point(5) = {3, 1, 0};
Point(6) = {0.6, 1, 0};
Point(7) = {0, 1, 0};
Point(8) = {0, 0.2, 0};
For i In {1:8}
  Line(i) = {i, i % 8 + 1};
EndFor
Line(9) = {3, 8};
Line(10) = {3, 6};

Curve Loop(1) = {1, 2, 9, 8};
Curve Loop(2) = {-9, 10, 6, 7};
Curve Loop(3) = {3, 4, 5, -10};
For i In {1:3}
  Plane Surface(i) = {i};
EndFor

// Nodes on each line.
Transfinite Curve{2, 8} = 2;
Transfinite Curve{1, 6, 9} = 4;
Transfinite Curve{4, 7, 10} = 5;
Transfinite Curve{3, 5} = 13;
Transfinite Surface{1:3};
Recombine Surface{1:3};

Physical Curve("inlet") = {7, 8};
Physical Curve("outlet") = {4};
Physical Curve("wall") = {1, 2, 3, 5, 6};
Physical Surface("gas") = {1:3};
