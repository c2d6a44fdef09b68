/* Stands for a firmware's own maths library, which is linked after ours. */
double sqrt(double number) { return -number; }
float sqrtf(float number) { return -number; }
