#include <wavefan/base/lagrange.h>
#include <wavefan/pnpm/elements/element.h>

namespace wavefan::pnpm
{
namespace
{
using Index = const std::size_t;

/// Calls take(i, y_i) for y = A x.
template <std::size_t n_out, std::size_t n_in>
class LineProduct
{
public:
  explicit LineProduct(const double *matrix) { std::copy_n(matrix, A_.size(), A_.begin()); }

  template <typename Take>
  void operator()(const std::array<Pack, n_in> &x, const Take &take) const
  {
    unrolled<n_out>([&](Index i) {
      Pack sum = -0.;
      unrolled<n_in>([&](Index j) { sum += A_[i * n_in + j] * x[j]; });
      take(i, sum);
    });
  }

private:
  std::array<double, n_out * n_in> A_; // a copy that no store to y can change
};

/// The square matrices are derivatives, which change sign in a mirror. Taking the even and the odd
/// part of x apart halves the products.
template <std::size_t n>
requires(n > 1) class LineProduct<n, n>
{
public:
  explicit LineProduct(const double *A)
  {
    for (std::size_t i = 0; i < half; ++i)
      for (std::size_t j = 0; j < half; ++j) {
        const double near = A[i * n + j];
        const double far = A[i * n + mirror(j)];
        even_[i][j] = (j == mirror(j) ? 0.25 : 0.5) * (near + far);
        odd_[i][j] = 0.5 * (near - far);
      }
  }

  template <typename Take>
  void operator()(const std::array<Pack, n> &x, const Take &take) const
  {
    unrolled<half>([&](Index i) {
      Pack even = -0., odd = -0.;
      unrolled<half>([&](Index j) { even += even_[i][j] * (x[j] + x[mirror(j)]); });
      unrolled<n / 2>([&](Index j) { odd += odd_[i][j] * (x[j] - x[mirror(j)]); });
      if (i == mirror(i))
        return take(i, odd);
      take(i, odd + even);
      take(mirror(i), odd - even);
    });
  }

private:
  static constexpr std::size_t half = (n + 1) / 2;
  static constexpr std::size_t mirror(Index i) { return n - 1 - i; }

  std::array<std::array<double, half>, half> even_, odd_;
};

/// Applies an n_out by n_in matrix along the middle index of x[n_outer][n_in][n_inner].
template <std::size_t n_out, std::size_t n_in, Write write>
[[gnu::flatten]] void sweep(const double *matrix, const std::size_t n_outer,
                            const std::size_t n_inner, const Pack *x, Pack *y)
{
  const LineProduct<n_out, n_in> product(matrix);
  for (std::size_t outer = 0; outer < n_outer; ++outer, x += n_in * n_inner, y += n_out * n_inner)
    for (std::size_t inner = 0; inner < n_inner; ++inner) {
      std::array<Pack, n_in> line;
      unrolled<n_in>([&](Index j) { line[j] = x[j * n_inner + inner]; });
      product(line, [&](Index i, const Pack &value) {
        Pack &target = y[i * n_inner + inner];
        target = write == Write::add ? target + value : value;
      });
    }
}

/// n is the number of points in each direction.
template <std::size_t n>
class TensorElement final : public Element
{
public:
  explicit TensorElement(const Shape shape)
      : Element(shape, 2 * (n - 1), quadrature(reference_cell(shape).face_shape, 2 * (n - 1)))
  {
    const Quadrature &gauss = quadrature(Shape::line, 2 * (n - 1));
    const std::vector<double> &w = gauss.weights;
    for (const Point &x : gauss.points)
      nodes_.push_back(x[0]);

    derivative_ = {n, n, [&](Index i, Index j) { return lagrange_slope(nodes_, j, nodes_[i]); }};
    volume_test_ = {n, n, [&](Index i, Index j) { return derivative_(j, i) * w[j] / w[i]; }};
    for (const unsigned end : {0, 1}) {
      trace_[end] = {1, n, [&](Index, Index j) { return lagrange<double>(nodes_, j, end); }};
      face_test_[end] = {n, 1,
                         [&](Index i, Index) { return lagrange<double>(nodes_, i, end) / w[i]; }};
    }
  }

  PackBuffer make_residual(const std::size_t n_fields) const override
  {
    return PackBuffer(n_fields, rule.size());
  }

  void differentiate(const unsigned d, const ConstPackBatch &values, const PackBatch &slopes,
                     const Write write) const override
  {
    along<n, n>(d, derivative_, values, slopes, write);
  }

  void trace(const unsigned f, const ConstPackBatch &values, const PackBatch &traces) const override
  {
    along<1, n>(f / 2, trace_[f % 2], values, traces, Write::assign);
  }

  void test_volume(const unsigned d, const ConstPackBatch &values, const PackBatch &residual,
                   const Write write) const override
  {
    along<n, n>(d, volume_test_, values, residual, write);
  }

  void test_face(const unsigned f, const ConstPackBatch &traces, const PackBatch &residual,
                 const Write write) const override
  {
    along<n, 1>(f / 2, face_test_[f % 2], traces, residual, write);
  }

  void lift(const unsigned f, const ConstPackBatch &traces, const PackBatch &values,
            const Write write) const override
  {
    test_face(f, traces, values, write);
  }

  Matrix<double> interpolation(const std::vector<Point> &points) const override
  {
    return {points.size(), rule.size(), [&](const std::size_t p, std::size_t q) {
              double product = 1;
              for (unsigned d = 0; d < reference.dim; ++d, q /= n)
                product *= lagrange(nodes_, q % n, points[p][d]);
              return product;
            }};
  }

private:
  template <std::size_t n_out, std::size_t n_in>
  void along(const unsigned d, const Matrix<double> &A, const ConstPackBatch &x, const PackBatch &y,
             const Write write) const
  {
    constexpr std::array<std::size_t, 3> n_to_the{1, n, n * n};
    const std::size_t n_outer = y.components.n * n_to_the[reference.dim - 1 - d];
    assert(x.all().size() == n_outer * n_in * n_to_the[d]);
    assert(y.all().size() == n_outer * n_out * n_to_the[d]);
    if (write == Write::add)
      sweep<n_out, n_in, Write::add>(A.data(), n_outer, n_to_the[d], x.data, y.data);
    else
      sweep<n_out, n_in, Write::assign>(A.data(), n_outer, n_to_the[d], x.data, y.data);
  }

  std::vector<double> nodes_;
  Matrix<double> derivative_;
  Matrix<double> volume_test_;
  std::array<Matrix<double>, 2> trace_;
  std::array<Matrix<double>, 2> face_test_;
};

template <std::size_t n = 1>
std::unique_ptr<Element> make(const Shape shape, const unsigned M)
{
  if constexpr (n <= max_degree)
    if (M + 1 > n)
      return make<n + 1>(shape, M);
  return std::make_unique<TensorElement<n>>(shape);
}
} // namespace

std::unique_ptr<Element> make_tensor_element(const Shape shape, const unsigned M)
{
  return make(shape, M);
}
} // namespace wavefan::pnpm
