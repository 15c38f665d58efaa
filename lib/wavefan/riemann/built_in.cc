#include <wavefan/riemann/built_in.h>

#include <wavefan/physics/advection.h>
#include <wavefan/physics/euler.h>
#include <wavefan/riemann/registration.h>

namespace wavefan
{
void register_built_in_systems(Registry &registry)
{
  register_system<Advection>(registry);
  register_system<Euler>(registry);
}
} // namespace wavefan
