SEXP savvy_rust_diagnose__ffi(SEXP c_arg__fit, SEXP c_arg__options);
SEXP savvy_rust_export__ffi(SEXP c_arg__fit, SEXP c_arg__options);
SEXP savvy_rust_fit__ffi(SEXP c_arg__stock, SEXP c_arg__options);
SEXP savvy_rust_read_fit__ffi(SEXP c_arg__file, SEXP c_arg__options);
SEXP savvy_rust_residuals__ffi(SEXP c_arg__fit, SEXP c_arg__options);
SEXP savvy_rust_sample__ffi(SEXP c_arg__fit, SEXP c_arg__options);
SEXP savvy_rust_stock__ffi(SEXP c_arg__source, SEXP c_arg__options);
SEXP savvy_rust_study__ffi(SEXP c_arg__source, SEXP c_arg__options);
