/* A ticket lock whose type is hidden in opaque.c. Its unlock takes the ticket. */
typedef struct turnstile turnstile;

turnstile *turnstile_create(void);
unsigned turnstile_lock(turnstile *gate);
void turnstile_unlock(turnstile *gate, unsigned ticket);
