// The flag is set without the mutex, so the notification can fall between the test and the wait.
#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

int main()
{
    std::mutex mutex;
    std::condition_variable changed;
    std::atomic<bool> done{false};
    std::thread waiter([&] {
        std::unique_lock<std::mutex> held(mutex);
        changed.wait(held, [&] { return done.load(); });
    });
    {
#ifdef MENDED
        std::lock_guard<std::mutex> held(mutex);
#endif
        done = true;
    }
    changed.notify_one();
    waiter.join();
}
