// A reference count that is lowered and then read again, so that two threads may both delete.
#include <atomic>
#include <thread>
#include <vector>

struct Counted {
    std::atomic<int> references{2};
    std::vector<int> payload{1, 2, 3};

    void release()
    {
#ifdef MENDED
        if (--references == 0)
#else
        --references;
        if (references == 0)
#endif
            delete this;
    }
};

int main()
{
    auto *shared = new Counted;
    std::thread first([=] { shared->release(); }), second([=] { shared->release(); });
    first.join();
    second.join();
}
