// Compiles OMF_LANES_FILE once for each vector width, in the namespaces lanes2, lanes4 and lanes8.
// The code in such files is exact, so fusing multiplications and additions changes no result.
namespace omf::lanes2 {
constexpr int kWidth = 2;
#include OMF_LANES_FILE
}

#ifdef OMF_X86_LANES
#pragma GCC push_options
#pragma GCC target("avx2,fma")
#pragma GCC optimize("fp-contract=fast")
namespace omf::lanes4 {
constexpr int kWidth = 4;
#include OMF_LANES_FILE
}
#pragma GCC target("avx512f,avx512dq,avx512vl")
namespace omf::lanes8 {
constexpr int kWidth = 8;
#include OMF_LANES_FILE
}
#pragma GCC pop_options
#define OMF_WIDEST(width, name) ((width) >= 8 ? lanes8::name : (width) >= 4 ? lanes4::name : lanes2::name)
#else
#define OMF_WIDEST(width, name) lanes2::name
#endif
#undef OMF_LANES_FILE
