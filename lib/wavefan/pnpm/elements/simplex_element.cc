#include <wavefan/pnpm/elements/cell_basis.h>
#include <wavefan/pnpm/elements/element.h>

namespace wavefan::pnpm
{
namespace
{
/// From the values at a rule's points to the coefficients of the modes V. At high degrees these are
/// orthonormal to only 1e-14, which would disturb a uniform flow. One Newton step mends that.
Matrix<double> projection_onto(const Matrix<double> &V, const Quadrature &rule)
{
  const std::size_t n = V.n_columns();
  const Matrix<double> P = means_against(V, n, rule);
  const Matrix<double> PV = P * V;
  return Matrix<double>(n, n,
                        [&](const std::size_t i, const std::size_t j) {
                          return (i == j ? 2 : 0) - PV(i, j);
                        }) *
         P;
}

class SimplexElement final : public Element
{
public:
  SimplexElement(const Shape shape, const Degrees degrees, const Quadrature &face_rule,
                 const bool is_revolved)
      : Element(shape, degree_for_products(degrees.M, is_revolved), face_rule),
        basis_(reference_geometry(shape), degrees.M),
        projection_(projection_onto(basis_.values(rule.points), rule))
  {
    const std::size_t n_tests = n_modes(reference.dim, degrees.N);
    for (unsigned d = 0; d < reference.dim; ++d) {
      const Matrix<double> slopes = basis_.derivatives(rule.points, d);
      derivative_.push_back(slopes * projection_);
      volume_test_.push_back(means_against(slopes, n_tests, rule));
    }
    for (unsigned f = 0; f < reference.n_faces(); ++f) {
      std::vector<Point> points = face_rule.points;
      for (Point &s : points)
        s = reference.on_face(f, s);
      const Matrix<double> values = basis_.values(points);
      trace_.push_back(values * projection_);
      face_test_.push_back(means_against(values, n_tests, face_rule));
      lift_.push_back(basis_.values(rule.points) *
                      means_against(values, values.n_columns(), face_rule));
    }
  }

  PackBuffer make_residual(const std::size_t n_fields) const override
  {
    return PackBuffer(face_test_.front().n_rows(), n_fields);
  }

  void differentiate(const unsigned d, const ConstPackBatch &values, const PackBatch &slopes,
                     const Write write) const override
  {
    multiply(derivative_[d].view(), values, slopes, write);
  }

  void trace(const unsigned f, const ConstPackBatch &values, const PackBatch &traces) const override
  {
    multiply(trace_[f].view(), values, traces);
  }

  void test_volume(const unsigned d, const ConstPackBatch &values, const PackBatch &residual,
                   const Write write) const override
  {
    multiply(volume_test_[d].view(), values, {residual, transposed}, write);
  }

  void test_face(const unsigned f, const ConstPackBatch &traces, const PackBatch &residual,
                 const Write write) const override
  {
    multiply(face_test_[f].view(), traces, {residual, transposed}, write);
  }

  void lift(const unsigned f, const ConstPackBatch &traces, const PackBatch &values,
            const Write write) const override
  {
    multiply(lift_[f].view(), traces, values, write);
  }

  Matrix<double> interpolation(const std::vector<Point> &points) const override
  {
    return basis_.values(points) * projection_;
  }

private:
  CellBasis basis_;
  Matrix<double> projection_;
  std::vector<Matrix<double>> derivative_;
  std::vector<Matrix<double>> trace_;
  std::vector<Matrix<double>> volume_test_;
  std::vector<Matrix<double>> face_test_;
  std::vector<Matrix<double>> lift_;
};
} // namespace

std::unique_ptr<Element> make_simplex_element(const Shape shape, const Degrees degrees,
                                              const Quadrature &face_rule, const bool is_revolved)
{
  return std::make_unique<SimplexElement>(shape, degrees, face_rule, is_revolved);
}
} // namespace wavefan::pnpm
