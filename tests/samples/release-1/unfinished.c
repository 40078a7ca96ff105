void lock(int id) {
