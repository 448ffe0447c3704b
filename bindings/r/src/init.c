
// clang-format sorts includes unless SortIncludes: Never. However, the ordering
// does matter here. So, we need to disable clang-format for safety.

// clang-format off
#include <stdint.h>
#include <Rinternals.h>
#include <R_ext/Parse.h>
// clang-format on

#include "rust/api.h"

static uintptr_t TAGGED_POINTER_MASK = (uintptr_t)1;

SEXP handle_result(SEXP res_) {
    uintptr_t res = (uintptr_t)res_;

    // An error is indicated by tag.
    if ((res & TAGGED_POINTER_MASK) == 1) {
        // Remove tag
        SEXP res_aligned = (SEXP)(res & ~TAGGED_POINTER_MASK);

        // Currently, there are two types of error cases:
        //
        //   1. Error from Rust code
        //   2. Error from R's C API, which is caught by R_UnwindProtect()
        //
        if (TYPEOF(res_aligned) == CHARSXP) {
            // In case 1, the result is an error message that can be passed to
            // Rf_errorcall() directly.
            Rf_errorcall(R_NilValue, "%s", CHAR(res_aligned));
        } else {
            // In case 2, the result is the token to restart the
            // cleanup process on R's side.
            R_ContinueUnwind(res_aligned);
        }
    }

    return (SEXP)res;
}

SEXP savvy_rust_command__impl(SEXP c_arg__words, SEXP c_arg__options) {
    SEXP res = savvy_rust_command__ffi(c_arg__words, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_diagnose__impl(SEXP c_arg__fit, SEXP c_arg__options) {
    SEXP res = savvy_rust_diagnose__ffi(c_arg__fit, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_fit__impl(SEXP c_arg__stock, SEXP c_arg__options) {
    SEXP res = savvy_rust_fit__ffi(c_arg__stock, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_flags__impl(SEXP c_arg__words, SEXP c_arg__options) {
    SEXP res = savvy_rust_flags__ffi(c_arg__words, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_read_fit__impl(SEXP c_arg__file, SEXP c_arg__options) {
    SEXP res = savvy_rust_read_fit__ffi(c_arg__file, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_residuals__impl(SEXP c_arg__fit, SEXP c_arg__options) {
    SEXP res = savvy_rust_residuals__ffi(c_arg__fit, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_stock__impl(SEXP c_arg__source, SEXP c_arg__options) {
    SEXP res = savvy_rust_stock__ffi(c_arg__source, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_stock_files__impl(SEXP c_arg__stock, SEXP c_arg__options) {
    SEXP res = savvy_rust_stock_files__ffi(c_arg__stock, c_arg__options);
    return handle_result(res);
}

SEXP savvy_rust_study__impl(SEXP c_arg__source, SEXP c_arg__options) {
    SEXP res = savvy_rust_study__ffi(c_arg__source, c_arg__options);
    return handle_result(res);
}


static const R_CallMethodDef CallEntries[] = {
    {"savvy_rust_command__impl", (DL_FUNC) &savvy_rust_command__impl, 2},
    {"savvy_rust_diagnose__impl", (DL_FUNC) &savvy_rust_diagnose__impl, 2},
    {"savvy_rust_fit__impl", (DL_FUNC) &savvy_rust_fit__impl, 2},
    {"savvy_rust_flags__impl", (DL_FUNC) &savvy_rust_flags__impl, 2},
    {"savvy_rust_read_fit__impl", (DL_FUNC) &savvy_rust_read_fit__impl, 2},
    {"savvy_rust_residuals__impl", (DL_FUNC) &savvy_rust_residuals__impl, 2},
    {"savvy_rust_stock__impl", (DL_FUNC) &savvy_rust_stock__impl, 2},
    {"savvy_rust_stock_files__impl", (DL_FUNC) &savvy_rust_stock_files__impl, 2},
    {"savvy_rust_study__impl", (DL_FUNC) &savvy_rust_study__impl, 2},
    {NULL, NULL, 0}
};

void R_init_ccam(DllInfo *dll) {
    R_registerRoutines(dll, NULL, CallEntries, NULL, NULL);
    R_useDynamicSymbols(dll, FALSE);

    // Functions for initialization, if any.

}
