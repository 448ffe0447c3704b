// Two cases of Stock and Miller (2021) in TMB, and nothing more: one fleet, indices in numbers,
// selectivity by age, and logistic normal compositions. Series 0 is the catch.
#include <TMB.hpp>

template <class Type>
Type objective_function<Type>::operator()() {
  DATA_MATRIX(m);
  DATA_MATRIX(spawning_weight);
  DATA_SCALAR(spawning_time);
  DATA_MATRIX(catch_weight);
  DATA_VECTOR(timing);
  DATA_MATRIX(total);
  DATA_MATRIX(total_sd);
  DATA_ARRAY(proportions);
  DATA_MATRIX(sample_size);
  DATA_IMATRIX(is_full);
  DATA_VECTOR(covariate);
  DATA_SCALAR(bias_correction);
  DATA_INTEGER(has_curve);
  PARAMETER_VECTOR(log_f);
  PARAMETER_VECTOR(log_first_n);
  PARAMETER_VECTOR(log_q);
  PARAMETER_MATRIX(logit_selectivity);
  PARAMETER_VECTOR(log_theta);
  PARAMETER_VECTOR(log_curve);
  PARAMETER_VECTOR(log_sd);
  PARAMETER_VECTOR(atanh_rho);
  // The mean, the log SD of the steps, atanh of the correlation, and the log SD of the observations.
  PARAMETER_VECTOR(of_covariate);
  PARAMETER_MATRIX(log_later_n);
  PARAMETER_VECTOR(true_covariate);

  const int years = m.rows(), ages = m.cols(), series = total.cols();
  const Type rho_age = tanh(atanh_rho(0)), rho_year = tanh(atanh_rho(1));
  vector<Type> marginal_sd(ages), log_ssb(years), log_fbar(years);
  for (int a = 0; a < ages; a++)
    marginal_sd(a) = exp(log_sd(a > 0)) / sqrt((1 - rho_age * rho_age) * (1 - rho_year * rho_year));
  matrix<Type> selectivity(series, ages);
  for (int s = 0; s < series; s++)
    for (int a = 0; a < ages; a++) selectivity(s, a) = is_full(s, a) ? Type(1) : invlogit(logit_selectivity(s, a));

  Type nll = 0;
  vector<Type> last_error(ages);
  for (int y = 0; y < years; y++) {
    vector<Type> log_n = y == 0 ? log_first_n : vector<Type>(log_later_n.row(y - 1));
    vector<Type> n = exp(log_n), f = exp(log_f(y)) * vector<Type>(selectivity.row(0));
    vector<Type> z = f + vector<Type>(m.row(y));
    Type ssb = (n * exp(-z * spawning_time) * vector<Type>(spawning_weight.row(y))).sum();
    log_ssb(y) = log(ssb);
    log_fbar(y) = log(f.mean());

    for (int s = 0; s < series; s++) {
      vector<Type> seen(ages);
      if (s == 0) seen = n * f / z * (Type(1) - exp(-z));
      else seen = exp(log_q(s - 1)) * vector<Type>(selectivity.row(s)) * n * exp(-z * timing(s));
      Type sum = s == 0 ? (seen * vector<Type>(catch_weight.row(y))).sum() : seen.sum(), sd = total_sd(y, s);
      if (total(y, s) > 0) nll -= dnorm(log(total(y, s)), log(sum) - bias_correction * sd * sd / 2, sd, true);
      int oldest = -1;
      for (int a = ages - 1; a >= 0 && sample_size(y, s) > 0; a--) {
        if (proportions(y, a, s) <= 0) continue;
        nll += log(proportions(y, a, s));
        if (oldest < 0) oldest = a;
        else
          nll -= dnorm(log(proportions(y, a, s) / proportions(y, oldest, s)), log(seen(a) / seen(oldest)),
                       exp(log_theta(s)) / sqrt(sample_size(y, s)), true);
      }
    }
    if (y + 1 == years) break;

    vector<Type> expected(ages);
    expected(0) = has_curve ? log_curve(0) + log(ssb / (1 + exp(log_curve(1)) * ssb)) : log_curve(0);
    for (int a = 1; a < ages; a++) expected(a) = log_n(a - 1) - z(a - 1);
    expected(ages - 1) = logspace_add(expected(ages - 1), log_n(ages - 1) - z(ages - 1));
    vector<Type> error = (vector<Type>(log_later_n.row(y)) - expected) / marginal_sd + bias_correction * marginal_sd / Type(2);
    Type scale = y == 0 ? Type(1) : sqrt(1 - rho_year * rho_year);
    vector<Type> innovation = y == 0 ? error : vector<Type>((error - rho_year * last_error) / scale);
    nll += density::AR1(rho_age)(innovation) + log(marginal_sd * scale).sum();
    last_error = error;
  }

  if (covariate.size() > 0) {
    Type rho = tanh(of_covariate(2)), sd = exp(of_covariate(1)) / sqrt(1 - rho * rho);
    nll += density::SCALE(density::AR1(rho), sd)(vector<Type>(true_covariate - of_covariate(0)));
    nll -= dnorm(covariate, true_covariate, exp(of_covariate(3)), true).sum();
  }
  ADREPORT(log_ssb);
  ADREPORT(log_fbar);
  return nll;
}
