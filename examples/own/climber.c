/* A hill climber for `usea algorithm=program`. Build it with: cc -o climber climber.c */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static double uniform(void) { return rand() / (double)RAND_MAX; }

int main(void) {
    int dim, budget;
    unsigned seed;
    if (scanf("%d %d %u", &dim, &budget, &seed) != 3) return 1;
    double *lower = malloc(4 * dim * sizeof(double)), *upper = lower + dim, *best = upper + dim, *x = best + dim;
    for (int i = 0; i < 2 * dim; i++) /* the lower bounds, and then the upper ones */
        if (scanf("%lf", &lower[i]) != 1) return 1;

    srand(seed + 1); /* the seeds 0 and 1 would give the same numbers */
    for (int i = 0; i < dim; i++) best[i] = lower[i] + uniform() * (upper[i] - lower[i]);
    double least = INFINITY, step = 0.2, value;
    for (int evaluation = 0; evaluation < budget; evaluation++) {
        printf("log step=%g\n", step);
        for (int i = 0; i < dim; i++) {
            x[i] = best[i] + step * (2 * uniform() - 1) * (upper[i] - lower[i]);
            x[i] = x[i] < lower[i] ? lower[i] : x[i] > upper[i] ? upper[i] : x[i];
            printf("%.17g ", x[i]);
        }
        printf("\n");
        fflush(stdout); /* or the point would never arrive */
        if (scanf("%lf", &value) != 1) break;

        step *= value < least ? 1.5 : 0.9; /* about one step in five should succeed */
        if (value < least) {
            least = value;
            for (int i = 0; i < dim; i++) best[i] = x[i];
        }
    }
    return 0;
}
