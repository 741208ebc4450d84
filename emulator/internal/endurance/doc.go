// Package endurance is only tests. They hold the validator's daemon to the
// ground truth through kills, full disks and hundreds of faulty rounds.
package endurance
