// The flow over a plate from x = 0 to 1, in quads that are finest at its edge and along it.
DefineConstant[n = 24];

Point(1) = {-0.5, 0, 0};
Point(2) = {0, 0, 0};
Point(3) = {1, 0, 0};
Point(4) = {1, 0.5, 0};
Point(5) = {0, 0.5, 0};
Point(6) = {-0.5, 0.5, 0};
Line(1) = {2, 1};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {5, 4};
Line(5) = {5, 6};
Line(6) = {1, 6};
Line(7) = {2, 5};
Curve Loop(1) = {-1, 7, 5, -6};
Curve Loop(2) = {2, 3, -4, -7};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Transfinite Curve{1, 5} = n / 2 + 1 Using Progression 100^(2 / n);
Transfinite Curve{2, 4} = n + 1 Using Progression 100^(1 / n);
Transfinite Curve{3, 6, 7} = n + 1 Using Progression 1000^(1 / n);
Transfinite Surface{1, 2};
Recombine Surface{1, 2};

Physical Curve("ahead") = {1};
Physical Curve("plate") = {2};
Physical Curve("outlet") = {3, 4, 5};
Physical Curve("inlet") = {6};
Physical Surface("air") = {1, 2};
