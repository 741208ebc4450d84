package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/netip"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/rpkilab/rpkilab/internal/daemon"
	"github.com/rpkilab/rpkilab/internal/rpki/rtr"
	"github.com/rpkilab/rpkilab/internal/version"
	"github.com/rpkilab/rpkilab/validator"
	"github.com/rpkilab/rpkilab/validator/pipeline"
)

func serveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "serve --tal FILE|DIR",
		Short: "Run the built-in validator as an RTR daemon",
		Long: `Validate periodically and serve routers over RTR. The HTTP server has /metrics, /healthz and /status,
and gives the VRPs as /vrps.csv, /vrps.json, /vrps.bird and /vrps.openbgpd.

An address is HOST:PORT, or a port alone for loopback. ` +
			`SIGHUP starts a run at once; SIGINT and SIGTERM stop the daemon.`,
		Example: "  rpkilab serve --tal world/tals --offline world/repo --cache cache",
		Args:    cobra.NoArgs,
	}
	var c daemon.Config
	shared := addValidatorFlags(cmd,
		"the `directory` for fetched objects (default rpkilab/validator in the user's cache directory)")
	flags := cmd.Flags()
	routers := flags.StringArray("rtr", []string{"127.0.0.1:3323"}, "an `address` to serve RTR on; repeatable")
	web := flags.StringArray("http", []string{"127.0.0.1:8323"},
		"an `address` to serve HTTP on, or \"\" for none; repeatable")
	flags.DurationVar(&c.Refresh, "refresh", 2*time.Minute, "the time from the start of one run to the start of the next")
	flags.DurationVar(&c.NotifyInterval, "notify-interval", 0,
		"the shortest time between two Serial Notifies to a router; RFC 8210 asks for 1m")
	flags.DurationVar(&c.Timers.Refresh, "rtr-refresh", rtr.DefaultTimers.Refresh,
		"the refresh interval sent to routers: how often they ask for changes")
	flags.DurationVar(&c.Timers.Retry, "rtr-retry", rtr.DefaultTimers.Retry,
		"the retry interval sent to routers: how soon they ask again after a failure")
	flags.DurationVar(&c.Timers.Expire, "rtr-expire", rtr.DefaultTimers.Expire,
		"the expire interval sent to routers: how long they keep their data without an answer")
	farewell := choiceFlag(cmd, "rtr-farewell",
		"what routers of RTR version 2 are told when the daemon stops: "+
			"restart, shutdown or none; BIRD 2.17 keeps its data only with none",
		string(rtr.Restarting), string(rtr.ShuttingDown), "none")
	options := &shared.options
	flags.DurationVar(&options.Patience, "patience", 0,
		"how long a run waits for a slow repository (default the refresh time, or 30m in monolithic mode)")
	flags.DurationVar(&options.Pipeline.HoldLimit, "hold-limit", pipeline.DefaultHoldLimit,
		"how long an update waits for a slow CA that it overlaps; 0 waits only for --patience, and can flap routes")
	flags.TextVar(&options.Pipeline.Mode, "mode", pipeline.Pipelined,
		"the `mode`: pipelined sends updates once safe, monolithic after the run, naive at once (can flap routes)")
	flags.DurationVar(&options.Pipeline.Interval, "aggregation-interval", pipeline.DefaultInterval,
		"how long to collect updates after sending some to routers")
	flags.DurationVar(&options.Pipeline.LockDeadline, "lock-deadline", 0,
		"after this time, a slow CA holds back only the prefixes that it had VRPs for; can flap routes (default never)")
	format := choiceFlag(cmd, "log-format", "text or json", "text", "json")

	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if c.Refresh <= 0 || min(c.NotifyInterval, options.Patience, options.Pipeline.Interval,
			options.Pipeline.LockDeadline, options.Pipeline.HoldLimit) < 0 {
			return badInput(errors.New("--refresh must be above zero, and no time may be negative"))
		}
		if err := c.Timers.Check(); err != nil {
			return badInput(fmt.Errorf("--rtr-refresh, --rtr-retry and --rtr-expire: %w", err))
		}
		if farewell.value != "none" {
			c.Farewell = rtr.Farewell(farewell.value)
		}
		c.TALs = shared.tals
		setWaits(options, c.Refresh)
		if options.Cache == "" {
			home, err := os.UserCacheDir()
			if err != nil {
				return badInput(fmt.Errorf("give --cache: %w", err))
			}
			options.Cache = filepath.Join(home, "rpkilab", "validator")
		}
		if c.Validator, err = shared.load(cmd); err != nil {
			return badInput(err)
		}
		c.SLURM = shared.slurm
		c.RunNow = hangups()
		c.Log = slog.New(slog.NewTextHandler(os.Stderr, nil))
		if format.value == "json" {
			c.Log = slog.New(slog.NewJSONHandler(os.Stderr, nil))
		}
		d, err := daemon.New(c)
		if err != nil {
			return badInput(err)
		}
		defer func() { err = errors.Join(err, d.Close()) }()
		rtrListeners, rtrErr := listen(cmd.Context(), "rtr", *routers)
		webListeners, webErr := listen(cmd.Context(), "http", *web)
		if err := errors.Join(rtrErr, webErr); err != nil {
			return badInput(err)
		}
		c.Log.Info("starting", "version", version.String(), "cache", options.Cache, "mode", options.Pipeline.Mode,
			"trust_anchors", len(c.Validator.Anchors))
		if c.Refresh < time.Minute && options.Offline == "" {
			c.Log.Warn("RFC 8182 section 3.4.4 allows one poll of a repository a minute", "refresh", c.Refresh.String())
		}
		return d.Serve(cmd.Context(), rtrListeners, webListeners)
	}
	return cmd
}

// setWaits turns the zero values of --patience and --hold-limit into the options that they stand for.
// A monolithic validator keeps the library's long patience, and so waits for every repository.
func setWaits(o *validator.Options, refresh time.Duration) {
	if o.Pipeline.Mode != pipeline.Monolithic {
		o.Patience = cmp.Or(o.Patience, refresh)
	}
	if o.Pipeline.HoldLimit == 0 {
		o.Pipeline.HoldLimit = -1
	}
}

func listen(ctx context.Context, flag string, addresses []string) (listeners []net.Listener, err error) {
	for _, address := range addresses {
		if address == "" {
			continue
		}
		if !strings.Contains(address, ":") && strings.Trim(address, "0123456789") == "" {
			address = "127.0.0.1:" + address
		}
		l, err := (&net.ListenConfig{}).Listen(ctx, networkOf(address), address)
		if err != nil {
			return nil, fmt.Errorf("--%s: %w", flag, err)
		}
		listeners = append(listeners, l)
	}
	return listeners, nil
}

// networkOf returns the network that keeps a listener to its address's family. With plain
// "tcp", Go would listen on both families for 0.0.0.0 and for ::.
func networkOf(address string) string {
	host, _, _ := net.SplitHostPort(address) // Listen tells what is wrong with it
	ip, err := netip.ParseAddr(host)
	switch {
	case err != nil:
		return "tcp"
	case ip.Unmap().Is4():
		return "tcp4"
	}
	return "tcp6"
}

// hangups returns a channel that receives after each SIGHUP, which then no longer ends the command.
func hangups() <-chan struct{} {
	signals := make(chan os.Signal, 1)
	pending := make(chan struct{}, 1)
	signal.Ignore(syscall.SIGHUP)
	signal.Notify(signals, syscall.SIGHUP)
	go func() {
		for range signals {
			select {
			case pending <- struct{}{}:
			default:
			}
		}
	}()
	return pending
}
