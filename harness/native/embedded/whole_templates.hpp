/* Has std::string compiled with the user's code, where it gets hooks, as in libstdc++'s debug mode.
 * Streams stay in the library, which the probe stands in for. */
#if __has_include(<bits/c++config.h>)
#include <bits/c++config.h>
#undef _GLIBCXX_EXTERN_TEMPLATE
#define _GLIBCXX_EXTERN_TEMPLATE -1
#endif
