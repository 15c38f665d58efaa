#include <wavefan/blocks/profiles/characteristic_modes.h>

#include <wavefan/blocks/profiles/stencils.h>
#include <wavefan/scheme/face_operator.h>

namespace wavefan::blocks
{
CharacteristicModes::CharacteristicModes(const Patch &patch, const Fields &W,
                                         const Equations &equations, const int degree)
    : patch_(patch), W_(W), equations_(equations), degree_(degree), normal_(3),
      changes_(4 * patch.n_variables), parts_(changes_.components.n * equations.n_wave_parts())
{}

void CharacteristicModes::improve(const unsigned axis, const Box &box, const Modes modes)
{
  std::ranges::copy(unit_vector<Pack>(axis).entries, normal_.data);
  const Variables &variables = equations_.variables();
  const Offset stride = patch_.at.stride(axis);
  patch_.at.for_each_plane(box, [&](const Run run) {
    for (Offset i = run.first; i < run.first + Offset(run.size); i += n_lanes) {
      const auto pressure = [&](const int k) {
        return total_pressure(variables, [&](const unsigned v) { return W_[v](i + k * stride); });
      };
      ShockSensor sensor(pressure(0));
      for (const int k : {-2, -1, 1, 2})
        sensor.add(pressure(k));
      if (const Pack share = sensor.share(ShockSensor::weak); any_of(share > 0.))
        improve_pack(axis, i, share, modes);
    }
  });
}

void CharacteristicModes::improve_pack(const unsigned axis, const Offset i, const Pack &share,
                                       const Modes modes)
{
  const std::size_t n = patch_.n_variables, n_parts = equations_.n_wave_parts();
  const Offset stride = patch_.at.stride(axis);
  for (std::size_t v = 0; v < n; ++v) {
    const Vector<Pack, 5> U = five_values(patch_.U[v], i, stride);
    for (std::size_t k = 0; k < 4; ++k)
      changes_(k * n + v, 0) = U[k < 2 ? k : k + 1] - U[2];
  }
  equations_.split_into_waves(patch_.U.batch({i, n_lanes}), normal_, changes_, parts_);

  for (std::size_t v = 0; v < n; ++v) {
    if (patch_.is_staggered(v))
      continue;
    auto sum = Vector<Pack, 4>::zero();
    for (std::size_t wave = 0; wave < n_parts; ++wave) {
      const auto part = [&](const std::size_t k) {
        return parts_((k * n_parts + wave) * n + v, 0);
      };
      with_stencil(patch_, {part(0), part(1), 0., part(2), part(3)}, axis, i,
                   [&](const auto &stencil) { sum += stencil.weno(degree_); });
    }
    for (int k = 0; k < degree_; ++k) {
      const Pack plain = modes[v][k](i);
      modes[v][k].set(
          i, select(share > 0. && is_finite(sum), plain + share * (sum[k] - plain), plain));
    }
  }
}
} // namespace wavefan::blocks
