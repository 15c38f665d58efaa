// A cube of irregular tetrahedra whose opposite sides match, with n edges along each of its own.
SetFactory("OpenCASCADE");
DefineConstant[ n = 8, side = 1 ];

Box(1) = {0, 0, 0, side, side, side};
MeshSize{PointsOf{Volume{1};}} = side / n;
Periodic Surface{2} = {1} Translate{side, 0, 0};
Periodic Surface{4} = {3} Translate{0, side, 0};
Periodic Surface{6} = {5} Translate{0, 0, side};

Physical Surface("left") = {1};
Physical Surface("right") = {2};
Physical Surface("bottom") = {3};
Physical Surface("top") = {4};
Physical Surface("back") = {5};
Physical Surface("front") = {6};
Physical Volume("inside") = {1};
