#include <wavefan/riemann/built_in/built_in.h>

#include <wavefan/physics/elasticity.h>
#include <wavefan/riemann/registration.h>

void wavefan::register_elasticity(Registry &registry)
{
  register_system<Elasticity>(registry);
}
