// The peer's ionic models, as a tuned cardiac code has them. They follow the papers, share no code
// with myofem, and are in double precision. The compiler vectorises their loops, with the C
// library's SIMD exp and log.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace {

double sq(double x) { return x * x; }
double rising(double V, double half, double width) {
  return 1 / (1 + std::exp((half - V) / width));
}

// Ten Tusscher and Panfilov (2006), epicardial. All that depends on V alone is tabulated.
constexpr double faraday = 96485.3415;
constexpr double thermal = 8314.472 * 310 / faraday;
constexpr double K_o = 5.4;
constexpr double Na_o = 140;
constexpr double Ca_o = 2;

enum Gate { m, h, j, d, f, f2, r, s, xr1, xr2, xs, gates };
enum Factor { cal_inside = gates, cal_outside, pump, plateau, naca_in };
enum Pool { ca_i, ca_sr, ca_ss, na_i, k_i, receptors, fcass, pools };

/// A gate y becomes gain + kept y in a step. The factors of the currents fill the spare places.
struct alignas(64) Row {
  std::array<double, 16> gain;
  std::array<double, 16> kept;
};

constexpr double lowest = -120;
constexpr double per_mv = 20;
constexpr int rows = 240 * 20;

Row tabulated(double V, double dt) {
  Row row{};
  const auto gate = [&](Gate g, double steady, double tau) {
    row.kept[g] = std::exp(-dt / tau);
    row.gain[g] = steady * (1 - row.kept[g]);
  };
  const auto e = [](double x) { return std::exp(x); };
  gate(m, sq(rising(V, -56.86, 9.03)),
       rising(V, -60, 5) * (0.1 * rising(V, -35, -5) + 0.1 * rising(V, 50, -200)));
  const double ready = sq(rising(V, -71.55, -7.43));
  if (V < -40) {
    gate(h, ready, 1 / (0.057 * e(-(V + 80) / 6.8) + 2.7 * e(0.079 * V) + 3.1e5 * e(0.3485 * V)));
    const double alpha = (-25428 * e(0.2444 * V) - 6.948e-6 * e(-0.04391 * V)) * (V + 37.78) /
                         (1 + e(0.311 * (V + 79.23)));
    gate(j, ready, 1 / (alpha + 0.02424 * e(-0.01052 * V) / (1 + e(-0.1378 * (V + 40.14)))));
  } else {
    gate(h, ready, 0.13 * (1 + e(-(V + 10.66) / 11.1)) / 0.77);
    gate(j, ready, (1 + e(-0.1 * (V + 32))) / (0.6 * e(0.057 * V)));
  }
  gate(d, rising(V, -8, 7.5),
       (1.4 * rising(V, -35, 13) + 0.25) * 1.4 * rising(V, -5, -5) + rising(V, 50, 20));
  gate(f, rising(V, -20, -7),
       1102.5 * e(-sq(V + 27) / 225) + 200 * rising(V, 13, 10) + 180 * rising(V, -30, -10) + 20);
  gate(f2, 0.67 * rising(V, -35, -7) + 0.33,
       562 * e(-sq(V + 27) / 240) + 31 * rising(V, 25, 10) + 80 * rising(V, -30, -10));
  gate(r, rising(V, 20, 6), 9.5 * e(-sq(V + 40) / 1800) + 0.8);
  gate(s, rising(V, -20, -5), 85 * e(-sq(V + 45) / 320) + 5 * rising(V, 20, -5) + 3);
  gate(xr1, rising(V, -26, 7), 450 * rising(V, -45, 10) * 6 * rising(V, -30, -11.5));
  gate(xr2, rising(V, -88, -24), 3 * rising(V, -60, 20) * 1.12 * rising(V, 60, -20));
  gate(xs, rising(V, -5, 14), 1400 * std::sqrt(rising(V, 5, 6)) * rising(V, 35, -15) + 80);

  const double z = 2 * (V - 15 + 1e-6) / thermal;
  const double flux = 3.98e-5 * 2 * faraday * z / std::expm1(z);
  const double exchange = 1000 / ((std::pow(87.5, 3) + std::pow(Na_o, 3)) * (1.38 + Ca_o) *
                                  (1 + 0.1 * e(-0.65 * V / thermal)));
  row.gain[cal_inside] = 0.25 * flux * e(z);
  row.gain[cal_outside] = flux * Ca_o;
  row.gain[pump] =
      2.724 * K_o / (K_o + 1) / (1 + 0.1245 * e(-0.1 * V / thermal) + 0.0353 * e(-V / thermal));
  row.gain[plateau] = 0.0146 * rising(V, 25, 5.98);
  row.gain[naca_in] = exchange * e(0.35 * V / thermal) * Ca_o;
  row.kept[naca_in] = exchange * e(-0.65 * V / thermal) * std::pow(Na_o, 3) * 2.5;
  return row;
}

constexpr int width = 64;

struct alignas(64) Block {
  std::array<std::array<double, 16>, width> gates;
  std::array<std::array<double, width>, pools> pool;
};

/// What the gates and the table give each cell of a block.
struct Openings {
  using Values = std::array<double, width>;
  Values sodium, cal_in, cal_out, potassium, slow, pump, naca_in, naca_out;
};

void step_gates(const std::vector<Row>& table, const double* V, int size, Block& block,
                Openings& open) {
  for (int i = 0; i < size; ++i) {
    const double place = std::clamp((V[i] - lowest) * per_mv, 0.0, rows - 1.001);
    const auto k = static_cast<std::size_t>(place);
    const double t = place - static_cast<double>(k);
    Row at;
#pragma omp simd
    for (int g = 0; g < 16; ++g) {
      at.gain[g] = table[k].gain[g] + t * (table[k + 1].gain[g] - table[k].gain[g]);
      at.kept[g] = table[k].kept[g] + t * (table[k + 1].kept[g] - table[k].kept[g]);
    }
    auto& y = block.gates[i];
    open.sodium[i] = 14.838 * y[m] * y[m] * y[m] * y[h] * y[j] + 0.00029;
    open.cal_in[i] = y[d] * y[f] * y[f2] * at.gain[cal_inside];
    open.cal_out[i] = y[d] * y[f] * y[f2] * at.gain[cal_outside];
    open.potassium[i] = 0.294 * y[r] * y[s] + 0.153 * y[xr1] * y[xr2] + at.gain[plateau];
    open.slow[i] = 0.392 * sq(y[xs]);
    open.pump[i] = at.gain[pump];
    open.naca_in[i] = at.gain[naca_in];
    open.naca_out[i] = at.kept[naca_in];
#pragma omp simd
    for (int g = 0; g < 16; ++g) y[g] = at.gain[g] + at.kept[g] * y[g];
  }
}

void step_pools(const Openings& open, double* V, int size, double dt, Block& block) {
  constexpr double cytosol = 0.016404;
  constexpr double reticulum = 0.001094;
  constexpr double subspace = 0.00005468;
  constexpr double to_flux = 0.185 / faraday;
  auto& y = block.pool;
#pragma omp simd
  for (int i = 0; i < size; ++i) {
    const double ca = y[ca_i][i];
    const double sr = y[ca_sr][i];
    const double ss = y[ca_ss][i];
    const double na = y[na_i][i];
    const double above_k = V[i] - thermal * std::log(K_o / y[k_i][i]);
    const double alpha = 0.1 / (1 + std::exp(0.06 * (above_k - 200)));
    const double beta = (3 * std::exp(0.0002 * (above_k + 100)) + std::exp(0.1 * (above_k - 10))) /
                        (1 + std::exp(-0.5 * above_k));
    const double nak = open.pump[i] * na / (na + 40);
    const double naca = open.naca_in[i] * na * na * na - open.naca_out[i] * ca;
    const double cal = y[fcass][i] * (open.cal_in[i] * ss - open.cal_out[i]);
    const double by_sodium =
        open.sodium[i] * (V[i] - thermal * std::log(Na_o / na)) + 3 * (nak + naca);
    const double by_potassium =
        (open.potassium[i] + 5.405 * alpha / (alpha + beta)) * above_k - 2 * nak +
        open.slow[i] * (V[i] - thermal * std::log((K_o + 0.03 * Na_o) / (y[k_i][i] + 0.03 * na)));
    const double by_calcium = 0.000592 * (V[i] - 0.5 * thermal * std::log(Ca_o / ca)) +
                              0.1238 * ca / (ca + 0.0005) - 2 * naca;
    const double kcasr = 2.5 - 1.5 / (1 + sq(1.5 / sr));
    const double k1 = 0.15 / kcasr * sq(ss);
    const double release = 0.102 * k1 * y[receptors][i] / (0.06 + k1) * (sr - ss);
    const double net_uptake = 0.006375 / (1 + sq(0.00025 / ca)) - 0.00036 * (sr - ca);
    const double transfer = 0.0038 * (ss - ca);
    const double free_share = 1 / (1 + sq(ss / 0.05));
    V[i] -= dt * (by_sodium + by_potassium + by_calcium + cal);
    y[ca_i][i] += dt / (1 + 0.2 * 0.001 / sq(ca + 0.001)) *
                  (transfer - (net_uptake * reticulum + 0.5 * to_flux * by_calcium) / cytosol);
    y[ca_sr][i] += dt / (1 + 10 * 0.3 / sq(sr + 0.3)) * (net_uptake - release);
    y[ca_ss][i] += dt / (1 + 0.4 * 0.00025 / sq(ss + 0.00025)) *
                   (release * reticulum - transfer * cytosol - 0.5 * to_flux * cal) / subspace;
    y[na_i][i] -= dt * to_flux / cytosol * by_sodium;
    y[k_i][i] -= dt * to_flux / cytosol * by_potassium;
    y[receptors][i] += dt * (0.005 * (1 - y[receptors][i]) - 0.045 * kcasr * ss * y[receptors][i]);
    y[fcass][i] += dt * (0.6 * free_share + 0.4 - y[fcass][i]) / (80 * free_share + 2);
  }
}

struct Tissue {
  double dt = 0;
  std::vector<Row> table;
  std::vector<Block> blocks;
};

Tissue& tissue() {
  static Tissue one;
  return one;
}

}  // namespace

extern "C" void start_ten_tusscher(double* V, int count, double dt) {
  Block rest{};
  rest.gates.fill({0.00172, 0.7444, 0.7045, 3.373e-5, 0.7888, 0.9755, 2.42e-8, 0.999998, 0.00621,
                   0.4712, 0.0095});
  const std::array first{0.000126, 3.64, 0.00036, 8.604, 136.89, 0.9073, 0.9953};
  for (int k = 0; k < pools; ++k) rest.pool[k].fill(first[k]);
  tissue() = {dt, {}, std::vector((count + width - 1) / width, rest)};
  for (int k = 0; k < rows; ++k) tissue().table.push_back(tabulated(lowest + k / per_mv, dt));
  std::fill_n(V, count, -85.23);
}

extern "C" void step_ten_tusscher(double* V, int count) {
  Openings open;
  for (int first = 0; first < count; first += width) {
    Block& block = tissue().blocks[first / width];
    const int size = std::min(width, count - first);
    step_gates(tissue().table, V + first, size, block, open);
    step_pools(open, V + first, size, tissue().dt, block);
  }
}

/// Bueno-Orovio et al. (2008), epicardial, by the method of Rush and Larsen. V is in mV.
extern "C" void step_bueno_orovio(double* V, double* v, double* w, double* slow, int count,
                                  double dt) {
  const std::array kept_v{std::exp(-dt / 60), std::exp(-dt / 1150), std::exp(-dt / 1.4506)};
  const std::array kept_s{std::exp(-dt / 2.7342), std::exp(-dt / 16)};
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double u = (V[i] + 84) / 85.7;
    const bool rests = u < 0.006;
    const bool is_low = u < 0.13;
    const double fast = u < 0.3 ? 0 : v[i] * (u - 0.3) * (1.55 - u) / 0.11;
    const double tau_so = 30.0181 + (0.9957 - 30.0181) * rising(u, 0.65, 0.5 / 2.0458);
    const double outward = is_low ? u * (rests ? 1.0 / 400 : 1.0 / 6) : 1 / tau_so;
    V[i] += dt * 85.7 * (fast + (is_low ? 0 : w[i] * slow[i] / 1.8875) - outward);
    const double v_steady = rests ? 1 : 0;
    const double v_kept = rests ? kept_v[0] : u < 0.3 ? kept_v[1] : kept_v[2];
    v[i] = v_steady + (v[i] - v_steady) * v_kept;
    const double w_steady = rests ? 1 - u / 0.07 : is_low ? 0.94 : 0;
    const double tau_low = 60 - 45 * rising(u, 0.03, 0.5 / 65);
    w[i] = w_steady + (w[i] - w_steady) * std::exp(-dt / (is_low ? tau_low : 200));
    const double s_steady = rising(u, 0.9087, 0.5 / 2.0994);
    slow[i] = s_steady + (slow[i] - s_steady) * (is_low ? kept_s[0] : kept_s[1]);
  }
}

/// The tension of Bestel et al. (2001) in kPa, switched by V.
extern "C" void step_bestel(double* tension, const double* V, int count, double dt) {
#pragma omp simd
  for (int i = 0; i < count; ++i) {
    const double on = rising(V[i], -40, 3);
    const double rate = 0.005 * on + 0.03 * (1 - on);
    const double steady = 100 * 0.005 * on / rate;
    tension[i] = steady + (tension[i] - steady) * std::exp(-dt * rate);
  }
}
