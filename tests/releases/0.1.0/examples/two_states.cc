// The solvers by themselves, on two states. This links neither deal.II nor MPI.

#include <wavefan/riemann.h>

#include <cstdio>

using namespace wavefan;

int main()
{
  Euler<IdealGas> euler;
  euler.gas.gamma = 1.4;
  const auto U_L = euler.conserved<double>({1, 0, 0, 0, 1}); // rho, vx, vy, vz, p
  const auto U_R = euler.conserved<double>({0.125, 0, 0, 0, 0.1});
  const Point n{1, 0, 0};

  std::printf("mass flux, hllc:  %.6f\n", face_flux(Hllc(), euler, U_L, U_R, n)[0]);
  std::printf("mass flux, osher: %.6f\n", face_flux(Osher(), euler, U_L, U_R, n)[0]);
  std::printf("mass flux, exact: %.6f\n", face_flux(Godunov(), euler, U_L, U_R, n)[0]);
}
