#include <wavefan/problem/problem.h>

#include <wavefan/riemann/registry.h>

namespace wavefan
{
Problem::Problem(const Parameters &root)
    : equations(Registry::instance().read_equations(root.subsection("Equations"))),
      initial_state(std::make_shared<StateFunction>(root.subsection("Initial state"), *equations)),
      boundaries(root, *equations, initial_state),
      flux(Registry::instance().read_flux(*equations, root.subsection("Scheme"))),
      positive_flux(Registry::instance().make_positive_flux(*equations))
{}
} // namespace wavefan
