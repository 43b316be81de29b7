#include "platform/blas_threads.h"

#include <cstring>
#include <mutex>

#include "platform/loaded_symbol.h"

#if defined(BLB_SCIPY_OPENBLAS)
extern "C" int scipy_openblas_get_num_threads();
extern "C" void scipy_openblas_set_num_threads(int threads);
#endif

namespace blb {
namespace {

// What openblas_get_parallel() gives.
enum class Threading { kSerial = 0, kPthreads = 1, kOpenMp = 2 };

// Found at run time, because R chooses its BLAS after the package is built.
template <class Function>
Function* loaded(const char* name) {
  return reinterpret_cast<Function*>(loaded_symbol(name));
}

struct ThreadCount {
  bool find(const char* getter, const char* setter) {
    get = loaded<int()>(getter);
    set = loaded<void(int)>(setter);
    return found();
  }
  bool found() const { return get != nullptr && set != nullptr; }

  // Gives the count that restore() takes.
  int limit() const {
    const int before = found() ? get() : 1;
    if (before > 1) set(1);
    return before;
  }
  void restore(int count) const {
    if (found() && get() != count) set(count);
  }

  int (*get)() = nullptr;
  void (*set)(int) = nullptr;
};

struct BlasControl {
  BlasControl() {
#if defined(BLB_SCIPY_OPENBLAS)
    // A search by name could find SciPy's own copy.
    process = {scipy_openblas_get_num_threads, scipy_openblas_set_num_threads};
#else
    if (!process.find("flexiblas_get_num_threads", "flexiblas_set_num_threads") &&
        !process.find("openblas_get_num_threads", "openblas_set_num_threads") &&
        !process.find("MKL_Get_Max_Threads", "MKL_Set_Num_Threads")) {
      return;
    }
    auto* parallel = loaded<int()>("openblas_get_parallel");
    // FlexiBLAS hides its back end, which is often the OpenMP build.
    const auto threading = parallel != nullptr ? Threading{parallel()} : Threading::kOpenMp;
    if (threading == Threading::kOpenMp) openmp.find("omp_get_max_threads", "omp_set_num_threads");
    if (threading == Threading::kSerial) {
      auto* config = loaded<const char*()>("openblas_get_config");
      thread_safe = config != nullptr && std::strstr(config(), "USE_LOCKING") != nullptr;
    }
#endif
  }

  ThreadCount process;
  ThreadCount openmp;  // each thread has its own, which overrides the process's
  bool thread_safe = true;
  std::mutex turn;
  std::mutex mutex;  // guards the rest
  int holders = 0;
  int host_threads = 1;
};

BlasControl& blas_control() {
  static BlasControl control;
  return control;
}

thread_local bool has_blas_turn = false;

void take_blas_turn() {
  blas_control().turn.lock();
  has_blas_turn = true;
}

void end_blas_turn() {
  has_blas_turn = false;
  blas_control().turn.unlock();
}

}  // namespace

bool blas_is_thread_safe() { return blas_control().thread_safe; }

SingleThreadedBlas::SingleThreadedBlas() : took_turn_(!blas_is_thread_safe() && !has_blas_turn) {
  if (took_turn_) take_blas_turn();
  BlasControl& blas = blas_control();
  const std::lock_guard<std::mutex> lock(blas.mutex);
  openmp_threads_ = blas.openmp.limit();
  if (blas.holders++ == 0) blas.host_threads = blas.process.limit();
}

SingleThreadedBlas::~SingleThreadedBlas() {
  BlasControl& blas = blas_control();
  const std::lock_guard<std::mutex> lock(blas.mutex);
  if (--blas.holders == 0) blas.process.restore(blas.host_threads);
  blas.openmp.restore(openmp_threads_);
  if (took_turn_) end_blas_turn();
}

BlasPause::BlasPause() : had_turn_(has_blas_turn) {
  if (had_turn_) end_blas_turn();
}

BlasPause::~BlasPause() {
  if (had_turn_) take_blas_turn();
}

}  // namespace blb
