#include "learner/device.h"

#include "common/base/file.h"
#include "common/base/names.h"

#include <dlfcn.h>
#include <libgen.h>
#include <unistd.h>

/* The plug-in lies beside the program in a build folder, and under PCT_PLUGIN_FOLDER once installed. */
static bool find_plugin(pct_path *path, pct_error *error) {
    const char *chosen = getenv("PCT_CUDA_PLUGIN");
    if (chosen && *chosen)
        return pct_copy_string(path->text, sizeof path->text, chosen);
    pct_path program = {0};
    if (readlink("/proc/self/exe", program.text, sizeof program.text - 1) < 0)
        return PCT_FAIL(error, "cannot find the program's own folder");
    const char *folder = dirname(program.text);
    PCT_TRY(pct_path_join(path, folder, "pct-cuda.so", error));
    PCT_TRY(pct_file_exists(path->text) || pct_path_join(path, folder, PCT_PLUGIN_FOLDER "/pct-cuda.so", error));
    if (!pct_file_exists(path->text))
        return PCT_FAIL(error, "this pct was built without the CUDA toolkit");
    /* Merely loading cuBLAS and cuSOLVER takes 200 MB, so look for the driver first. */
    return dlopen("libcuda.so.1", RTLD_LAZY) || PCT_FAIL(error, "no GPU: the NVIDIA driver is not installed");
}

static pct_device *open_gpu(pct_error *error) {
    pct_path path;
    if (!find_plugin(&path, error))
        return NULL;
    void *plugin = dlopen(path.text, RTLD_NOW | RTLD_LOCAL); /* Never closed: CUDA cleans up at exit. */
    void *symbol = plugin ? dlsym(plugin, "pct_cuda_open") : NULL;
    if (!symbol) {
        pct_error_set(error, PCT_CAUSE_SYSTEM, "the CUDA plug-in did not load: %s", dlerror());
        return NULL;
    }
    pct_cuda_opener *open_cuda;
    memcpy(&open_cuda, &symbol, sizeof symbol);
    return open_cuda(PCT_DEVICE_INTERFACE, error);
}

pct_device *pct_device_open(const char *choice, pct_error *why_not) {
    static const char *const choices[] = {"auto", "cpu", "cuda"};
    if (!pct_find_name(PCT_NAMES(choices), choice, "device", why_not))
        return NULL;
    pct_device *gpu = pct_same(choice, "cpu") ? NULL : open_gpu(why_not);
    if (!gpu && pct_same(choice, "cuda"))
        pct_error_prefix(why_not, "--device cuda");
    return gpu || pct_same(choice, "cuda") ? gpu : pct_cpu_device(pct_cpu_ops(0));
}
