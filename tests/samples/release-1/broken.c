static volatile int held;
void lock(int id) { while (held); held = 1; }
void unlock(int id) { held = 0; }
