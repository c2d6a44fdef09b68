/* Linked with and without the library's calls, to weigh them. */
int main(void) { return 0; }
