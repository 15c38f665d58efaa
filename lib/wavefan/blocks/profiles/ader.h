#pragma once

#include <wavefan/base/matrix.h>
#include <wavefan/blocks/profiles/modes.h>
#include <wavefan/blocks/profiles/profiles.h>

namespace wavefan::blocks
{
/// A place in a zone, from -1/2 to 1/2 along each axis, and a time as a share of the step.
struct Node
{
  Point xi;
  double tau;
};

/// The matrices with which a zone's polynomial is evolved and read.
///
/// The solution in a step is the sum of tau^k u_k(xi), for tau from 0 to 1, where u_k has the
/// degree M - k. Its coefficients are those of u_0, then those of u_1, and so on. By the
/// conservation law,
///   (k + 1) u_(k+1) = -sum of dt / h_d d f_k / d xi_d + dt s_k,
/// where f_k and s_k are the coefficients of tau^k in the flux and the source. They are fitted to
/// the values at a few nodes.
struct AderMatrices
{
  /// `edge_weight` is the share of each edge's flux in that of a face.
  AderMatrices(unsigned dim, unsigned degree, double edge_weight, bool uses_edges);

  /// From u_0 ... u_k to u_(k+1).
  struct Stage
  {
    std::vector<Node> nodes;
    Matrix<double> to_nodes;
    Matrix<double> to_source;
    std::vector<Matrix<double>> to_derivative; ///< for each axis, from its fluxes at the nodes
    std::vector<Matrix<double>> to_slopes;     ///< for each axis, the derivative of u at the nodes
    Matrix<double>
        to_lower_side; ///< from values at the nodes, to where each lies above xi_y = -1/2
  };
  std::vector<Stage> stages;
  std::size_t n_coefficients = 0;

  /// A site's state is a mean over the step, and over the edge. That of a face is the one that
  /// gives the face's mean once it is blended with those of its edges.
  std::vector<Site> sites;
  Matrix<double> to_sites;
  Matrix<double> to_tilts; ///< the slope along y of the face on which each site lies, if it has one

  /// The flux of a mean state is not the mean flux. The gap is of second order, so it is enough to
  /// find it at the zone's centre, from the fluxes at some probes round it.
  std::vector<Node> probes;
  Matrix<double> to_probes;
  std::vector<Matrix<double>> to_slopes; ///< for each axis, the derivative of u at the probes
  Matrix<double> to_mean_source;
  Matrix<double> to_probed_tilt;           ///< the slope along y
  Matrix<double> to_spread;                ///< the second difference along y
  Matrix<double> to_change;                ///< from the start of the step to its end
  std::vector<Matrix<double>> to_face_gap; ///< for each axis
  std::vector<Matrix<double>> to_edge_gap; ///< for each plane

  /// For stiff sources, which are solved at some places and read at some times.
  struct Relaxation
  {
    std::vector<Node> places;
    std::vector<double> times;
    std::vector<Matrix<double>> to_places; ///< for each k, from u_k
    Matrix<double> to_coefficients;        ///< from the places at each time in turn
    Matrix<double> to_mean;                ///< from the places
  };
  Relaxation relaxation;
  Matrix<double> to_relaxed_tilt; ///< the slope along y, from its places
};
} // namespace wavefan::blocks
