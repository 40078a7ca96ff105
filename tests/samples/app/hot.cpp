// One mutex that is waited for, and one that is taken more often but never waited for.
#include <chrono>
#include <mutex>
#include <thread>

std::mutex ledger, diary;

static void post()
{
    for (int i = 0; i < 20; i++) {
        {
            std::lock_guard<std::mutex> guard(ledger);
            std::this_thread::sleep_for(std::chrono::milliseconds(1));
        }
        std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
}

int main()
{
    ledger.lock();
    std::thread one(post), other(post);
    for (int i = 0; i < 1000; i++)
        std::lock_guard<std::mutex> guard(diary);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
    ledger.unlock();
    one.join();
    other.join();
}
