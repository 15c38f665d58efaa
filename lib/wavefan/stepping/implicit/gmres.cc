#include <wavefan/stepping/implicit/gmres.h>

#include <AztecOO.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>

#include <algorithm>
#include <sstream>

namespace wavefan::implicit
{
namespace
{
/// Aztec asks a matrix for Apply(), and a preconditioner for ApplyInverse().
class EpetraMap final : public Epetra_Operator
{
public:
  EpetraMap(const Epetra_Map &rows, const LinearMap &map) : rows_(rows), map_(map) {}

  // The two may be one vector.
  int Apply(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
  {
    given_.assign(x.Values(), x.Values() + x.MyLength());
    map_(given_, {y.Values(), given_.size()});
    return 0;
  }

  int ApplyInverse(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
  {
    return Apply(x, y);
  }

  int SetUseTranspose(bool /*unused*/) override { return -1; }
  bool UseTranspose() const override { return false; }
  bool HasNormInf() const override { return false; }
  double NormInf() const override { return 0; }
  const char *Label() const override { return "wavefan"; }
  const Epetra_Comm &Comm() const override { return rows_.Comm(); }
  const Epetra_Map &OperatorDomainMap() const override { return rows_; }
  const Epetra_Map &OperatorRangeMap() const override { return rows_; }

private:
  const Epetra_Map &rows_;
  const LinearMap &map_;
  mutable std::vector<double> given_;
};
} // namespace

// deal.II's wrapper always orthogonalises twice, and throws if it falls short of the reduction.
GmresResult solve_by_gmres(const Communicator &ranks, const LinearMap &A,
                           const LinearMap &preconditioner, const std::span<const double> b,
                           const GmresOptions &options, const std::span<double> x)
{
  const Epetra_Map rows(-1, int(b.size()), 0, Epetra_MpiComm(ranks.handle()));
  Epetra_Vector solution(rows), right_side(rows);
  std::ranges::copy(b, right_side.Values());

  // Aztec's tests for a breakdown are made for numbers near 1.
  double size = 0;
  right_side.Norm2(&size);
  std::ranges::fill(x, 0.);
  if (size == 0)
    return {0, 0};
  right_side.Scale(1 / size);

  EpetraMap matrix(rows, A), inverse(rows, preconditioner);
  std::ostringstream complaints; // the result tells of them
  AztecOO aztec(&matrix, &solution, &right_side);
  aztec.SetOutputStream(complaints);
  aztec.SetErrorStream(complaints);
  aztec.SetPrecOperator(&inverse);
  aztec.SetAztecOption(AZ_solver, AZ_gmres);
  aztec.SetAztecOption(AZ_kspace, int(options.max_iterations));
  aztec.SetAztecOption(AZ_orthog,
                       options.orthogonalises_twice ? AZ_double_classic : AZ_single_classic);
  aztec.SetAztecOption(AZ_conv, AZ_noscaled);
  aztec.SetAztecOption(AZ_output, AZ_none);
  aztec.SetAztecOption(AZ_diagnostics, AZ_none);
  aztec.Iterate(options.max_iterations, options.reduction);

  solution.Scale(size);
  std::copy_n(solution.Values(), x.size(), x.begin());
  return {unsigned(aztec.NumIters()), aztec.TrueResidual()};
}
} // namespace wavefan::implicit
