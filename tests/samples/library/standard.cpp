/* What ordinary C++17 uses. */
#include "case.h"

#include <atomic>
#include <condition_variable>
#include <functional>
#include <future>
#include <iomanip>
#include <iostream>
#include <list>
#include <map>
#include <memory>
#include <mutex>
#include <queue>
#include <random>
#include <shared_mutex>
#include <sstream>
#include <stdexcept>
#include <thread>
#include <unordered_map>
#include <vector>

using namespace std::chrono_literals;

static void twice(const std::function<void(int)> &body)
{
    std::vector<std::thread> threads;
    for (int id = 0; id < 2; id++)
        threads.emplace_back(body, id);
    for (auto &thread : threads)
        thread.join();
}

CASE(queue_with_a_condition) // rc11 holds
{
    std::mutex mutex;
    std::condition_variable filled;
    std::queue<std::unique_ptr<std::string>> queue;
    twice([&](int id) {
        std::unique_lock lock(mutex);
        if (id == 0) {
            queue.push(std::make_unique<std::string>("a text too long to lie in the object"));
            filled.notify_one();
        } else if (filled.wait_for(lock, 1s, [&] { return !queue.empty(); })) {
            std::cout << std::setw(4) << std::this_thread::get_id() << *queue.front() << std::endl;
            queue.pop();
        }
    });
}

CASE(vector_without_a_lock) // rc11 writes T0.numbers
{
    std::vector<int> numbers;
    twice([&](int id) { numbers.push_back(id); });
}

CASE(containers) // rc11 holds
{
    std::mutex one, other;
    std::map<int, std::string> ordered{{5, "five"}, {3, "three"}, {4, "four"}, {9, "nine"}};
    std::unordered_map<std::string, int> hashed;
    std::list<int> list, last{7};
    twice([&](int id) {
        std::scoped_lock lock(one, other);
        ordered[id] = std::to_string(id);
        hashed[ordered[id]]++;
        list.push_back(id);
    });
    ordered.erase(5);
    ordered.erase(ordered.begin());
    assert(ordered.begin()->first == 1 && ordered.rbegin()->first == 9);
    assert(std::distance(ordered.begin(), ordered.end()) == 4 && ordered.at(4) == "four");
    list.splice(list.end(), last);
    list.reverse();
    list.sort();
    assert(list.front() == 0 && list.back() == 7 && hashed.at("1") == 1);
}

CASE(map_without_a_lock) // rc11 race
{
    std::map<int, int> ordered;
    twice([&](int id) { ordered[id] = id; });
}

struct Shape {
    virtual ~Shape() = default;
    int sides = 0;
};

struct Square : Shape {
    Square() { sides = 4; }
};

CASE(shared_ownership) // rc11 holds
{
    std::shared_ptr<Shape> shape = std::make_shared<Square>();
    std::weak_ptr<Shape> weak = shape;
    std::thread user([weak] {
        if (auto held = weak.lock())
            assert(dynamic_cast<Square *>(held.get())->sides == 4);
    });
    std::atomic_store(&shape, std::make_shared<Shape>());
    user.join();
    assert(dynamic_cast<Square *>(shape.get()) == nullptr);
}

CASE(object_deleted_under_a_thread) // sc after free
{
    auto shape = std::make_unique<Square>();
    std::thread user([raw = shape.get()] { std::cout << raw->sides; });
    shape.reset();
    user.join();
}

CASE(made_once) // rc11 holds
{
    std::once_flag flag;
    int made = 0;
    twice([&](int) {
        static Square square;
        thread_local std::vector<int> own{1};
        std::call_once(flag, [&] { made++; });
        assert(square.sides == 4 && made == own[0]++);
    });
}

CASE(write_under_a_shared_lock) // rc11 race
{
    std::shared_mutex mutex;
    int count = 0;
    twice([&](int) {
        std::shared_lock lock(mutex);
        count++;
    });
}

CASE(other_mutexes) // rc11 holds
{
    std::recursive_timed_mutex mutex;
    std::condition_variable_any changed;
    int count = 0;
    twice([&](int) {
        std::unique_lock lock(mutex);
        assert(mutex.try_lock_for(1ms));
        mutex.unlock();
        count++;
        changed.notify_all();
        changed.wait(lock, [&] { return count == 2; });
    });
}

CASE(thread_never_joined) // sc std::terminate
{
    std::thread forgotten([] {});
}

CASE(random_sleep) // sc holds
{
    std::random_device device;
    std::mt19937 generator(device());
    std::uniform_int_distribution<int> pick(1, 9);
    std::thread([&] { std::this_thread::sleep_for(1ms * pick(generator)); }).join();
}

CASE(text_stream) // rc11 holds
{
    twice([](int id) {
        std::ostringstream out;
        out << "thread " << id << ' ' << 0.5 << std::string("!") << std::endl;
        assert(out.str() == "thread " + std::to_string(id) + " 0.5!\n");
    });
}

struct Empty : std::runtime_error {
    Empty() : std::runtime_error("empty") {}
};

CASE(exceptions) // rc11 holds
{
    std::mutex mutex;
    int caught = 0;
    twice([&](int id) {
        try {
            try {
                std::lock_guard lock(mutex);
                if (id == 0)
                    throw Empty();
                std::vector<int>().at(1);
            } catch (int) {
                assert(false);
            } catch (...) {
                throw;
            }
        } catch (const std::logic_error &) {
            std::lock_guard lock(mutex);
            caught += 1;
        } catch (const std::exception &error) {
            std::lock_guard lock(mutex);
            caught += std::string(error.what()) == "empty" ? 10 : 0;
        }
    });
    assert(caught == 11);
}

CASE(exception_skips_an_unlock) // sc deadlock
{
    std::mutex mutex;
    twice([&](int) {
        try {
            mutex.lock();
            throw 1;
        } catch (int thrown) {
            assert(thrown == 1);
        }
    });
}

CASE(exception_leaves_a_thread) // sc nothing catches
{
    twice([](int) { throw Empty(); });
}

CASE(exit_runs_destructors) // rc11 holds
{
    static std::mutex mutex;
    auto leave = [](void *) -> void * {
        std::lock_guard lock(mutex);
        pthread_exit(nullptr);
    };
    run_both(leave, leave, nullptr);
}

CASE(futures) // rc11 holds
{
    std::promise<int> promise;
    auto doubled = std::async(std::launch::async, [&] { return 2 * promise.get_future().get(); });
    promise.set_value(21);
    assert(doubled.get() == 42);
    try {
        std::async(std::launch::async, [] { throw Empty(); }).get();
        assert(false);
    } catch (const Empty &) {
    }
}

CASE(promise_never_kept) // sc deadlock
{
    std::promise<void> promise;
    promise.get_future().wait();
}

CASE(input_in_a_thread) // sc cannot model the use of std::istream::operator>>(int&)
{
    twice([](int id) { std::cin >> id; });
}
