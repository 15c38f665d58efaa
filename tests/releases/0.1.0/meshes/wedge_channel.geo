// The channel of the double Mach reflection, whose wall begins at x = 1/6. Its cells are triangles
// or squares of size 1 / (6 n).
DefineConstant[ n = 8, squares = 0 ];
h = 1 / (6*n);

Point(1) = {0, 0, 0, h};
Point(2) = {1/6, 0, 0, h};
Point(3) = {4, 0, 0, h};
Point(4) = {4, 1, 0, h};
Point(5) = {1/6, 1, 0, h};
Point(6) = {0, 1, 0, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};

If (squares)
  Transfinite Curve{1, 5} = n + 1;
  Transfinite Curve{2, 4} = 23*n + 1;
  Transfinite Curve{3, 6} = 6*n + 1;
  Transfinite Surface{1} = {1, 3, 4, 6};
  Recombine Surface{1};
EndIf

Physical Curve("wall") = {2};
Physical Curve("outlet") = {3};
Physical Curve("exact") = {1, 4, 5, 6};
Physical Surface("gas") = {1};
