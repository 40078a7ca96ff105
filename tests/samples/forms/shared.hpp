// A C++ reader-writer lock, beside a guard and a part that also have lock(). -DRUDE lets readers
// ignore a writer.
#include <atomic>

namespace sync_kit {

class Flag {
    std::atomic<bool> up{false};

  public:
    void lock() { while (up.exchange(true, std::memory_order_acquire)) ; }
    void unlock() { up.store(false, std::memory_order_release); }
};

class SharedMutex {
    Flag writers;
    std::atomic<int> room{1}; // 1 when empty, 0 with a writer, and more with readers

  public:
    void lock()
    {
        writers.lock();
        for (int empty = 1; !room.compare_exchange_strong(empty, 0); empty = 1)
            ;
    }
    void unlock()
    {
        room += 1;
        writers.unlock();
    }
#ifdef RUDE
    void lock_shared() {}
    void unlock_shared() {}
#else
    void lock_shared()
    {
        for (int seen = 1; !room.compare_exchange_strong(seen, seen + 1);)
            seen = seen ? seen : 1;
    }
    void unlock_shared() { room -= 1; }
#endif
};

} // namespace sync_kit
