// The unit line, square or cube, with cells that shrink by a ratio towards its middle. The shape is
// 1 for lines, 2 for triangles, 3 for quads, 4 for tetrahedra and 5 for hexahedra.
DefineConstant[shape = 2, ratio = 4, h = 0.2];
SetFactory("OpenCASCADE");
If (shape == 1)
  Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Line(1) = {1, 2};
ElseIf (shape == 4)
  Box(1) = {0, 0, 0, 1, 1, 1};
Else
  Rectangle(1) = {0, 0, 0, 1, 1};
EndIf

y0 = shape == 1 ? 0 : 0.5;
z0 = shape == 4 ? 0.5 : 0;
Field[1] = MathEval;
Field[1].F = Sprintf("Min(%g, %g + %g*Sqrt((x - 0.5)^2 + (y - %g)^2 + (z - %g)^2))",
                     h, h/ratio, 2.5*h, y0, z0);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = h;

If (shape == 3 || shape == 5)
  Recombine Surface{1};
  Mesh.RecombinationAlgorithm = 3;
EndIf
If (shape == 5)
  Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; }
EndIf
