/* The driver's side of the loader interface. These tests call the library directly, since the
 * loader would hide a missing command behind a function of its own. */
#include "api/common.h"

#include <dlfcn.h>
#include <vulkan/vk_icd.h>

#define MAX_EXTENSIONS 256

struct driver {
    void *library;
    PFN_vkGetInstanceProcAddr get_proc;
    VkInstance instance;
    VkPhysicalDevice physical;
    VkDevice device;
    uint32_t extension_count;
    VkExtensionProperties extensions[MAX_EXTENSIONS];
    const char *names[MAX_EXTENSIONS];
};

#define CALL(driver, name) ((PFN_##name)(driver)->get_proc((driver)->instance, #name))

/* Enables every extension, or none. */
static void
open_driver(struct driver *driver, uint32_t api_version, bool extensions)
{
    *driver = (struct driver){.library = dlopen(DRIVER_PATH, RTLD_NOW)};
    expect(driver->library, "%s", dlerror());
    driver->get_proc =
        (PFN_vkGetInstanceProcAddr)dlsym(driver->library, "vk_icdGetInstanceProcAddr");
    for (uint32_t i = 0; i < MAX_EXTENSIONS; i++)
        driver->names[i] = driver->extensions[i].extensionName;

    uint32_t count = MAX_EXTENSIONS;
    KIT_OK(CALL(driver, vkEnumerateInstanceExtensionProperties)(NULL, &count, driver->extensions));
    const VkInstanceCreateInfo instance = {
        .sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
        .pApplicationInfo =
            &(VkApplicationInfo){VK_STRUCTURE_TYPE_APPLICATION_INFO, .apiVersion = api_version},
        .enabledExtensionCount = extensions ? count : 0,
        .ppEnabledExtensionNames = driver->names,
    };
    KIT_OK(CALL(driver, vkCreateInstance)(&instance, NULL, &driver->instance));
    KIT_OK(CALL(driver, vkEnumeratePhysicalDevices)(driver->instance, &(uint32_t){1},
                                                    &driver->physical));

    uint32_t device_count = MAX_EXTENSIONS - count;
    KIT_OK(CALL(driver, vkEnumerateDeviceExtensionProperties)(driver->physical, NULL, &device_count,
                                                              &driver->extensions[count]));
    const VkDeviceCreateInfo device = {
        .sType = VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
        .enabledExtensionCount = extensions ? device_count : 0,
        .ppEnabledExtensionNames = &driver->names[count],
    };
    KIT_OK(CALL(driver, vkCreateDevice)(driver->physical, &device, NULL, &driver->device));
    driver->extension_count = count + device_count;
}

static void
close_driver(struct driver *driver)
{
    CALL(driver, vkDestroyDevice)(driver->device, NULL);
    CALL(driver, vkDestroyInstance)(driver->instance, NULL);
    dlclose(driver->library);
}

static bool
device_has(const struct driver *driver, const char *name)
{
    return CALL(driver, vkGetDeviceProcAddr)(driver->device, name);
}

static bool
is_advertised(const struct driver *driver, const char *section)
{
    for (uint32_t i = 0; i < driver->extension_count; i++) {
        if (!strcmp(section, driver->names[i]))
            return true;
    }
    return !strncmp(section, "VK_VERSION_", 11) && strcmp(section, "VK_VERSION_1_3") <= 0;
}

/* Tells commands from callbacks, and from those that need a second extension, which is not
 * offered. */
static bool
is_command(const char *name, const char *first_parameter)
{
    static const char *const others[] = {
        "Function", "Notification", "AccelerationStructure", "BufferMarker",    "Checkpoint",
        "NV",       "Conservative", "Overestimation",        "SampleLocations", "BlendAdvanced"};
    for (size_t i = 0; i < BW_ARRAY_SIZE(others); i++) {
        if (strstr(name, others[i]))
            return false;
    }
    return !strstr(name, "CallbackEXT") || !strcmp(first_parameter, "VkInstance");
}

/* A header has a section for each version and extension, which starts with "#define NAME 1".
 * Returns how many commands it checked. */
static unsigned
check_header(const struct driver *driver, const char *path)
{
    FILE *file = fopen(path, "r");
    expect(file, "cannot read %s", path);

    unsigned checked = 0;
    bool advertised = false;
    char line[1024], name[128], parameter[64], end;
    while (fgets(line, sizeof(line), file)) {
        if (sscanf(line, "#define %127s 1%c", name, &end) == 2 && end == '\n' &&
            (strpbrk(name, "abcdefghijklmnopqrstuvwxyz") || !strncmp(name, "VK_VERSION_", 11)))
            advertised = is_advertised(driver, name);

        const char *type = strstr(line, "*PFN_");
        parameter[0] = '\0';
        if (!advertised || !type || sscanf(type, "*PFN_%127[^)])(%63s", name, parameter) < 1)
            continue;
        if (!is_command(name, parameter))
            continue;

        const bool on_device = !strcmp(parameter, "VkDevice") || !strcmp(parameter, "VkQueue") ||
                               !strncmp(name, "vkCmd", 5);
        expect(driver->get_proc(driver->instance, name), "%s is missing", name);
        expect(!on_device || device_has(driver, name), "the device lacks %s", name);
        checked++;
    }
    (void)fclose(file);
    return checked;
}

TEST(every_advertised_command_resolves)
{
    static struct driver driver;
    open_driver(&driver, VK_API_VERSION_1_3, true);
    ck_assert_uint_gt(check_header(&driver, TEST_VULKAN_INCLUDE_DIR "/vulkan/vulkan_core.h"), 350);
    ck_assert_uint_ge(check_header(&driver, TEST_SOURCE_DIR "/src/util/vulkan.h"), 12);
    close_driver(&driver);
}

TEST(commands_that_are_not_enabled_do_not_resolve)
{
    static struct driver driver;
    open_driver(&driver, VK_API_VERSION_1_1, false);
    ck_assert(device_has(&driver, "vkBindBufferMemory2"));
    ck_assert(!device_has(&driver, "vkBindBufferMemory2KHR"));
    ck_assert(!device_has(&driver, "vkQueueSubmit2"));
    ck_assert(!device_has(&driver, "vkEnumeratePhysicalDevices"));
    ck_assert(!device_has(&driver, "vkNoSuchCommand"));
    ck_assert(!driver.get_proc(driver.instance, "vkCreateDebugUtilsMessengerEXT"));
    ck_assert(!driver.get_proc(NULL, "vkCreateDevice"));

    const VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
                                     .enabledExtensionCount = 1,
                                     .ppEnabledExtensionNames = &(const char *){"VK_NO_such"}};
    test_stderr_begin();
    const VkResult result =
        CALL(&driver, vkCreateDevice)(driver.physical, &info, NULL, &(VkDevice){0});
    expect_contains(test_stderr_end(), "VK_NO_such");
    ck_assert_int_eq(result, VK_ERROR_EXTENSION_NOT_PRESENT);
    close_driver(&driver);
}

TEST(only_the_loader_interface_is_exported)
{
    static struct driver driver;
    open_driver(&driver, VK_API_VERSION_1_3, false);
    const PFN_vk_icdNegotiateLoaderICDInterfaceVersion negotiate =
        (PFN_vk_icdNegotiateLoaderICDInterfaceVersion)dlsym(
            driver.library, "vk_icdNegotiateLoaderICDInterfaceVersion");
    uint32_t version = 1000;
    KIT_OK(negotiate(&version));
    ck_assert_uint_eq(version, 7);

    FILE *symbols =
        popen("nm --dynamic --defined-only " DRIVER_PATH, "r"); /* NOLINT(cert-env33-c) */
    ck_assert_ptr_nonnull(symbols);
    unsigned count = 0;
    for (char line[256]; fgets(line, sizeof(line), symbols); count++)
        expect_contains(line, " vk_icd");
    ck_assert_int_eq(pclose(symbols), 0);
    ck_assert_uint_eq(count, 3);
    close_driver(&driver);
}
