#pragma once

#include <wavefan/physics/equations.h>
#include <wavefan/problem/expressions.h>

namespace wavefan
{
/// The subsection Sources: the right-hand side of dU/dt + div F(U) = S(U, x, t).
class Sources
{
public:
  Sources(const Parameters &section, const Equations &equations);

  bool exist() const { return !terms_.empty() || !gravity_.empty(); }

  /// If not, evaluate() does not read the events.
  bool use_events() const { return expressions_.depend_on_event(); }

  bool depend_on_time() const { return expressions_.depend_on_time(); }

  /// The conserved variables through which the sources act back on themselves.
  std::vector<unsigned> feedback_variables() const;

  void evaluate(ConstBatch states, ConstBatch events, Batch rates) const;

  /// Throws InputError, with the key, if an expression is not finite for this one state.
  void check(const double *state, const Point &x, double t) const;

private:
  struct Term
  {
    std::string key;
    unsigned variable;
    std::size_t formula;
  };

  void read_gravity();
  void read_term(std::vector<Term> &terms, const std::string &key, unsigned variable,
                 const std::string &meaning);

  /// Gives the expressions one primitive state, and what follows from it.
  void set_inputs(ConstBatch primitive) const;

  /// For a part of a batch in which the expressions keep the values that they have now.
  void add_terms(ConstBatch states, Batch rates) const;

  Parameters section_;
  const Equations *equations_;
  std::vector<const DerivedField *> derived_; ///< that the expressions use
  Expressions expressions_;
  std::vector<Term> terms_;
  std::vector<Term> gravity_; ///< for components of the momentum
  unsigned mass_ = 0;
  std::optional<unsigned> energy_;
};
} // namespace wavefan
