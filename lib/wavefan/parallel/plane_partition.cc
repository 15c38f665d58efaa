#include <wavefan/parallel/plane_partition.h>

#include <cmath>
#include <limits>
#include <numbers>

namespace wavefan
{
namespace
{
/// Of the loads of one cluster, in the part of the mesh that is being cut.
struct Cloud
{
  double count = 0, cost = 0;
  Point first = Point::zero();
  std::array<Point, 3> second{};

  void add(const Point &x, const double weight)
  {
    count += 1;
    cost += weight;
    first += weight * x;
    for (std::size_t i = 0; i < 3; ++i)
      second[i] += weight * x[i] * x;
  }

  double mean(const Point &n) const { return cost > 0 ? dot(first, n) / cost : 0; }

  double deviation(const Point &n) const
  {
    const double sum = dot(n, Point{dot(second[0], n), dot(second[1], n), dot(second[2], n)});
    return cost > 0 ? std::sqrt(max(sum / cost - square(mean(n)), 0.)) : 0;
  }

  double spacing(const unsigned dim) const
  {
    const Point sides = Point::generate([&](std::size_t i) { return deviation(unit_vector(i)); });
    return 2 * norm(sides) / std::pow(count, 1. / dim);
  }
};

/// They are a little askew, so that the cells of a regular mesh do not tie.
std::vector<Point> normals_to_try(const unsigned dim)
{
  constexpr unsigned n_turns = 16;
  std::vector<Point> normals;
  for (unsigned i = 0; i < (dim > 1 ? n_turns : 1); ++i)
    for (unsigned j = 0; j < (dim > 2 ? n_turns : 1); ++j) {
      const double phi = std::numbers::pi * (i + 0.0101) / n_turns;
      const double theta = dim > 2 ? std::numbers::pi * (j + 0.0003) / n_turns : 0;
      normals.push_back({cos(theta) * cos(phi), cos(theta) * sin(phi), sin(theta)});
    }
  return normals;
}

/// The work that lies beside a plane at `offset`, or between that and its own cluster's plane.
double work_at_cut(const std::span<const Cloud> clouds, const unsigned dim, const Point &n,
                   const double offset)
{
  double work = 0;
  for (int k = 0; const Cloud &cloud : clouds) {
    if (const double width = cloud.deviation(n); width > 0)
      work += std::ldexp(cloud.cost, -k) *
              min((std::abs(cloud.mean(n) - offset) + cloud.spacing(dim)) / width, 2.);
    ++k;
  }
  return work;
}

Point best_normal(const std::span<const Cloud> clouds, const unsigned dim)
{
  Point best = unit_vector(0);
  double least = std::numeric_limits<double>::infinity();
  for (const Point &n : normals_to_try(dim))
    for (const Cloud &cloud : clouds)
      if (const double work = work_at_cut(clouds, dim, n, cloud.mean(n)); work < least) {
        least = work;
        best = n;
      }
  return best;
}

class Bisection
{
public:
  Bisection(const Communicator &ranks, const unsigned dim,
            const std::vector<std::vector<Load>> &clusters)
      : ranks_(ranks), dim_(dim), n_clusters_(clusters.size())
  {
    // Far from the origin, the second moments would cancel.
    Point corner = Point::generate([](std::size_t) { return std::numeric_limits<double>::max(); });
    for (std::size_t k = 0; k < n_clusters_; ++k)
      for (const Load &load : clusters[k]) {
        items_.push_back({load.place, load.cost, k});
        corner = Point::generate([&](std::size_t i) { return min(corner[i], load.place[i]); });
      }
    ranks.min(corner.entries);
    for (Item &item : items_)
      item.place -= corner;
  }

  std::vector<std::vector<unsigned>> owners()
  {
    for (unsigned most = ranks_.size(); most > 1; most -= most / 2)
      halve_teams();
    std::vector<std::vector<unsigned>> found(n_clusters_);
    for (const Item &item : items_)
      found[item.cluster].push_back(teams_[item.team].first);
    return found;
  }

private:
  /// The ranks that share a part of the mesh.
  struct Team
  {
    unsigned first, size;
  };

  struct Item
  {
    Point place;
    double cost;
    std::size_t cluster, team = 0;
    double height = 0; ///< along its team's normal
  };

  std::size_t cloud_of(const Item &item) const { return item.team * n_clusters_ + item.cluster; }

  void halve_teams()
  {
    std::vector<Cloud> clouds(teams_.size() * n_clusters_);
    for (const Item &item : items_)
      clouds[cloud_of(item)].add(item.place, item.cost);
    ranks_.sum({&clouds[0].count, clouds.size() * sizeof(Cloud) / sizeof(double)});

    std::vector<Point> normals;
    for (std::size_t t = 0; t < teams_.size(); ++t)
      normals.push_back(best_normal(std::span(clouds).subspan(t * n_clusters_, n_clusters_), dim_));
    for (Item &item : items_)
      item.height = dot(normals[item.team], item.place);

    const std::vector<double> cuts = find_cuts(clouds, normals);
    for (Item &item : items_) {
      const bool is_below = teams_[item.team].size > 1 && item.height < cuts[cloud_of(item)];
      item.team = 2 * item.team + (is_below ? 0 : 1);
    }
    for (const auto &[first, size] : std::exchange(teams_, {}))
      teams_.insert(teams_.end(), {{first, size / 2}, {first + size / 2, size - size / 2}});
  }

  /// By Chebyshev's inequality, each lies within two deviations of its cloud's mean.
  std::vector<double> find_cuts(const std::vector<Cloud> &clouds,
                                const std::vector<Point> &normals) const
  {
    std::vector<double> cuts(clouds.size());
    for (std::size_t c = 0; c < clouds.size(); ++c)
      cuts[c] = clouds[c].mean(normals[c / n_clusters_]);

    for (int round = 0; round < 24; ++round) {
      std::vector<double> below(clouds.size());
      for (const Item &item : items_)
        below[cloud_of(item)] += item.height < cuts[cloud_of(item)] ? item.cost : 0;
      ranks_.sum(below);
      for (std::size_t c = 0; c < clouds.size(); ++c) {
        const unsigned size = teams_[c / n_clusters_].size, lower = size / 2;
        const double move = std::ldexp(clouds[c].deviation(normals[c / n_clusters_]), -round);
        cuts[c] += below[c] * size < clouds[c].cost * lower ? move : -move;
      }
    }
    return cuts;
  }

  const Communicator &ranks_;
  unsigned dim_;
  std::size_t n_clusters_;
  std::vector<Item> items_;
  std::vector<Team> teams_{{0, ranks_.size()}};
};
} // namespace

std::vector<std::vector<unsigned>>
partition_by_planes(const Communicator &ranks, const unsigned dim,
                    const std::vector<std::vector<Load>> &clusters)
{
  return Bisection(ranks, dim, clusters).owners();
}
} // namespace wavefan
