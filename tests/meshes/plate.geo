// Two unit squares, with a named line between them. With glued = 0 each has its own nodes there.
SetFactory("OpenCASCADE");
DefineConstant[glued = 1];

Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {1, 0, 0, 1, 1};
If (glued)
  Coherence;
EndIf
Transfinite Curve{:} = 3;
Transfinite Surface{:};
Recombine Surface{:};

Physical Curve("plate") = Curve In BoundingBox{0.9, -1, -1, 1.1, 2, 1};
Physical Surface("gas") = Surface{:};
