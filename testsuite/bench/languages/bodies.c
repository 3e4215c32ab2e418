// bodies.ezc in C.
#include <stdio.h>
#include <stdlib.h>

typedef struct {
    double x, y, speed_x, speed_y;
} Body;

static void pull(Body *body, Body **bodies, unsigned size) {
    for (unsigned index = 0; index < size; index++) {
        double dx = bodies[index]->x - body->x;
        double dy = bodies[index]->y - body->y;
        double force = 0.001 / (dx * dx + dy * dy + 1.0);
        body->speed_x += dx * force;
        body->speed_y += dy * force;
    }
}

static void step(Body **bodies, unsigned size) {
    for (unsigned index = 0; index < size; index++) {
        pull(bodies[index], bodies, size);
    }
    for (unsigned index = size; index-- != 0;) {
        bodies[index]->x += bodies[index]->speed_x;
        bodies[index]->y += bodies[index]->speed_y;
    }
}

int main(void) {
    enum { SIZE = 1000 };
    Body *bodies[SIZE];
    for (unsigned index = 0; index < SIZE; index++) {
        bodies[index] = calloc(1, sizeof(Body));
        bodies[index]->x = index * 37 % 1009;
        bodies[index]->y = index * 91 % 997;
    }
    for (int steps = 0; steps < 150; steps++) {
        step(bodies, SIZE);
    }
    printf("%d\n", (int)(bodies[0]->x * 1000.0));
}
