#include <wavefan/riemann/built_in/built_in.h>

#include <wavefan/physics/rmhd.h>
#include <wavefan/riemann/registration.h>

void wavefan::register_rmhd(Registry &registry)
{
  register_system<Rmhd>(registry);
}
