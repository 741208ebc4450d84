/* Times RTRlib's prefix table for BenchmarkROV.
 *
 * Standard input is lists, each a count and that many records. The first is the
 * VRPs, answered with the bytes that the table takes. Each other is routes,
 * answered with nanoseconds and the counts of valid, not found and invalid.
 */
#include <malloc.h>
#include <rtrlib/rtrlib.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

struct record {
	uint32_t words[4], asn;
	uint8_t ipv6, length, max_length, unused;
};

static struct pfx_record *read_list(uint32_t *count)
{
	if (fread(count, sizeof *count, 1, stdin) != 1)
		exit(0);
	struct pfx_record *list = calloc(*count, sizeof *list);
	for (uint32_t i = 0; i < *count; i++) {
		struct record r;
		if (fread(&r, sizeof r, 1, stdin) != 1)
			exit(1);
		list[i] = (struct pfx_record){.asn = r.asn, .min_len = r.length, .max_len = r.max_length};
		list[i].prefix.ver = r.ipv6 ? LRTR_IPV6 : LRTR_IPV4;
		for (int w = 0; w < 4; w++)
			list[i].prefix.u.addr6.addr[w] = r.words[w];
	}
	return list;
}

static long long now(void)
{
	struct timespec t;
	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * 1000000000LL + t.tv_nsec;
}

int main(void)
{
	struct pfx_table table;
	uint32_t count;
	struct pfx_record *list = read_list(&count);
	size_t before = mallinfo2().uordblks;
	pfx_table_init(&table, NULL);
	for (uint32_t i = 0; i < count; i++)
		pfx_table_add(&table, &list[i]);
	printf("%zu\n", mallinfo2().uordblks - before);
	for (;;) {
		fflush(stdout);
		free(list);
		list = read_list(&count);
		long states[3] = {0};
		long long start = now();
		for (uint32_t i = 0; i < count; i++) {
			enum pfxv_state state;
			pfx_table_validate(&table, list[i].asn, &list[i].prefix, list[i].min_len, &state);
			states[state]++;
		}
		printf("%lld %ld %ld %ld\n", now() - start, states[BGP_PFXV_STATE_VALID],
		       states[BGP_PFXV_STATE_NOT_FOUND], states[BGP_PFXV_STATE_INVALID]);
	}
}
