package generator

// This file holds the statistics behind the built-in table. Routes, ASes, prefix lengths and
// nesting were counted in the IPFire Location database of 2022-10-29
// (CC BY-SA 4.0) joined with the RIRs' delegation files; VRPs in an rpki-client
// run of 2025-07-20; VRPs per ROA in a Routinator run of 2021-07-26.
// Only their ratios are used.

// todaysDeployment is the share of routes that have a ROA in 2025.
const todaysDeployment = 0.57

// todaysPubpoints is the number of publication points in 2025.
const todaysPubpoints = 93

// model is how a registry arranges its members under its trust anchor (appendix G.1).
type model int

const (
	centralized model = iota // Members are under one grandchild of the trust anchor.
	direct                   // Members are under the trust anchor's child.
	structured               // Members are in groups of at most membersPerIntermediate.
)

const membersPerIntermediate = 500

// rir is the profile of a regional Internet registry.
type rir struct {
	name       string
	model      model
	vrps       int
	longer     int // longer counts the VRPs whose maxLength exceeds their prefix length.
	vrpsPerROA float64
	// The first registry is the RIR itself, for countries with no NIR.
	registries []registry
}

// registry is an RIR or an NIR, with the networks of its countries.
type registry struct {
	name                  string
	country               string // country is set for an NIR.
	routes, ipv6, systems int
	ownPubpoint           bool // An NIR without its own point publishes at its RIR's.
}

var rirs = []rir{
	{"afrinic", direct, 26_326, 3_960, 1.4, []registry{{"afrinic", "", 34_938, 1_625, 1_745, true}}},
	{"apnic", centralized, 153_201, 26_612, 4.8, []registry{
		{"apnic", "", 103_562, 12_062, 6_234, true},
		{"cnnic", "CN", 70_321, 27_083, 4_853, true},
		{"idnic", "ID", 20_078, 2_129, 1_952, true},
		{"irinn", "IN", 50_855, 9_762, 2_563, false},
		{"jpnic", "JP", 12_062, 1_127, 667, true},
		{"krnic", "KR", 23_831, 639, 766, false},
		{"twnic", "TW", 9_172, 886, 190, true},
		{"vnnic", "VN", 18_774, 6_844, 388, false},
	}},
	{"arin", structured, 203_995, 18_747, 1.2, []registry{{"arin", "", 331_773, 41_920, 19_641, true}}},
	{"lacnic", centralized, 39_011, 14_233, 2.0, []registry{
		{"lacnic", "", 56_696, 7_992, 2_955, true},
		{"nicbr", "BR", 76_641, 21_962, 8_307, true},
		{"nicmx", "MX", 27_760, 4_628, 373, false},
	}},
	{"ripe", centralized, 300_988, 38_117, 5.4, []registry{{"ripe", "", 309_811, 39_187, 29_423, true}}},
}

// ipv6Growth scales the counted IPv6 share, 15.5%, to the share in 2025, 17.9%.
const ipv6Growth = 1.155

// routesPerAS holds quantiles of the number of routes that an AS originates.
var routesPerAS = []struct{ quantile, routes float64 }{
	{0, 1}, {0.3, 1}, {0.4, 2}, {0.5, 3}, {0.6, 4}, {0.75, 6}, {0.9, 17}, {0.95, 35},
	{0.99, 177}, {0.999, 1494}, {0.9998, 4000}, {1, 12_977},
}

// meanRoutesPerAS is the mean of that distribution as it is interpolated.
const meanRoutesPerAS = 16.1

// lengthClass describes the routes of one prefix length.
type lengthClass struct {
	bits, routes int
	nested       float64 // nested is the share that lies inside another route.
}

var ipv4Lengths = []lengthClass{
	{8, 16, 0}, {9, 13, 0.1}, {10, 38, 0.1}, {11, 103, 0.1}, {12, 301, 0.15}, {13, 602, 0.2},
	{14, 1251, 0.25}, {15, 2196, 0.25},
	{16, 14_061, 0.26}, {17, 8642, 0.5}, {18, 14_268, 0.5}, {19, 25_568, 0.5}, {20, 44_098, 0.55}, {21, 53_136, 0.55},
	{22, 113_728, 0.5}, {23, 103_358, 0.55}, {24, 587_046, 0.6},
}

var ipv6Lengths = []lengthClass{
	{20, 16, 0}, {24, 29, 0}, {28, 199, 0}, {29, 4423, 0.01}, {30, 828, 0.2}, {31, 281, 0.2}, {32, 23_046, 0.26},
	{33, 3776, 0.7}, {34, 3524, 0.7}, {35, 1427, 0.7}, {36, 6670, 0.7}, {37, 991, 0.7}, {38, 1792, 0.7}, {39, 1248, 0.7},
	{40, 13_572, 0.7}, {41, 932, 0.7}, {42, 2450, 0.7}, {43, 1254, 0.7}, {44, 16_836, 0.7}, {45, 1701, 0.7},
	{46, 3834, 0.7}, {47, 3245, 0.7}, {48, 85_709, 0.7},
}

// nestedInOtherAS is the share of nested routes whose covering route has
// another origin.
const nestedInOtherAS = 0.22

// roomToLengthen is the share of routes shorter than a /24 or a /48, which are
// those that can have a longer maxLength.
const roomToLengthen = 0.41
