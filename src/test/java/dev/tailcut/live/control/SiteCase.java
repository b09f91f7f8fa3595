package dev.tailcut.live.control;

import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Erlang;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;

/** A tier with its traffic, to be run behind tailcut with no flags and behind a plain proxy. */
public record SiteCase(String name, TierSpec tier, double rate, int longPolls, int dispatchers) {
    /** While the limit of one-worker backends is being learned, tailcut is compared with a proxy that has none. */
    private static final int LEARNING_SECONDS = 10;

    private static final int SETTLING_SECONDS = 20;

    /**
     * How tailcut did beside the plain proxy. Times are in seconds.
     *
     * @param allowed the highest p99 that counts as no worse than the plain proxy's
     * @param settled tailcut's p99 over the plain proxy's, after the first 20 s
     * @param work the backends' work over that behind the plain proxy
     * @param secondsBelow how long some learned limit was below the true one
     */
    public record Result(
            double p99,
            double plainP99,
            double allowed,
            double settled,
            double work,
            int secondsBelow,
            ControlState end) {}

    /** The tiers on which a proxy that assumes too much goes wrong. */
    public static List<SiteCase> named(long seed) {
        Service stragglers = TierPreset.STRAGGLERS.service();
        Service steady = Che.erlang(8, 0.02);
        var database = new TierSpec.Database(1, Che.erlang(2, 0.003));
        return List.of(
                new SiteCase("no-limit", tier(3, TierSpec.UNLIMITED, TierPreset.REMOTE.service(), seed), 320, 0, 1),
                new SiteCase("long-polls", tier(3, TierSpec.UNLIMITED, stragglers, seed), 100, 60, 1),
                new SiteCase(
                        "database",
                        tier(4, 32, Che.erlang(8, 0.005), seed).with(null, Pauses.NONE, database, seed),
                        200,
                        0,
                        1),
                new SiteCase("eight-workers", tier(4, 8, stragglers, seed), 500, 0, 1),
                new SiteCase(
                        "pauses",
                        tier(4, 32, steady, seed).with(null, new Pauses(0.25, 2, seed), null, seed),
                        400,
                        0,
                        1),
                new SiteCase("one-worker", tier(12, 1, stragglers, seed), 577, 0, 1),
                new SiteCase("correlated", tier(4, 4, TierPreset.CORRELATED.service(), seed), 500, 0, 1),
                new SiteCase("dispatchers", tier(6, 3, stragglers, seed), 648, 0, 3),
                new SiteCase("light", tier(4, 8, TierPreset.UNLUCKY.service(), seed), 15, 0, 1),
                new SiteCase(
                        "rare-pauses",
                        tier(4, 32, TierPreset.STEADY.service(), seed).with(null, new Pauses(1, 12, seed), null, seed),
                        200,
                        0,
                        1),
                new SiteCase("wide", tier(4, 8, TierPreset.WIDE.service(), seed), 150, 0, 1));
    }

    public static SiteCase named(String name, long seed) {
        return named(seed).stream()
                .filter(one -> one.name.equals(name))
                .findFirst()
                .orElseThrow();
    }

    /** A tier with 100 requests a second or more, at any load that a site would be run at. */
    public static SiteCase busy(long seed) {
        return random(seed, false);
    }

    /** A tier with 2 to 100 requests a second, which may also have long, rare pauses or widely spread sizes. */
    public static SiteCase quiet(long seed) {
        return random(seed, true);
    }

    private static SiteCase random(long seed, boolean quiet) {
        var random = new SplittableRandom(seed);
        int count = random.nextInt(2, 9);
        int workers = new int[] {1, 4, 8, 32, 200, TierSpec.UNLIMITED}[random.nextInt(6)];
        double load = random.nextDouble(0.1, 0.8);
        double rate = quiet ? 2 * Math.pow(50, random.nextDouble()) : random.nextDouble(100, 400);
        // The mean time gives that load, but no request is so slow that a minute would hold only a few turns of them.
        double mean = Math.min(
                0.3, workers == TierSpec.UNLIMITED ? random.nextDouble(0.01, 0.3) : load * count * workers / rate);
        int sort = random.nextInt(4);
        TierSpec.Database database = null;
        if (sort == 0) {
            int connections = Math.max(1, (int) (rate * mean / 2 / load));
            database = new TierSpec.Database(connections, Che.erlang(2, Math.min(mean / 2, load * connections / rate)));
            mean -= database.queries().mean();
        }
        Pauses pauses = sort == 1
                ? new Pauses(
                        (quiet ? 5 : 1) * random.nextDouble(0.1, 0.3), (quiet ? 5 : 1) * random.nextDouble(3, 8), seed)
                : Pauses.NONE;
        int shape = random.nextInt(quiet ? 5 : 4);
        Service service = switch (shape) {
            case 0 ->
                Che.independent(
                        List.of(Erlang.withMean(8, 0.64 * mean), Erlang.withMean(2, 9.64 * mean)), List.of(0.96, 0.04));
            case 1 ->
                Che.basic(
                        List.of(Erlang.withMean(16, 0.64 * mean), Erlang.withMean(16, 7.84 * mean)),
                        List.of(0.95, 0.05));
            case 2 -> Che.erlang(1, mean);
            case 3 -> Che.erlang(25, mean);
            default ->
                TierPreset.WIDE
                        .service()
                        .scaled(mean / TierPreset.WIDE.service().mean());
        };
        int polls = random.nextInt(4) == 0 && workers == TierSpec.UNLIMITED ? 60 : 0;
        String name = "seed %d: %d x %d, %s%s, %.0f a second"
                .formatted(
                        seed,
                        count,
                        workers,
                        List.of("stragglers", "correlated", "exponential", "steady", "wide")
                                .get(shape),
                        List.of(", database", ", pauses", "", "").get(sort),
                        rate);
        return new SiteCase(
                name, tier(count, workers, service, seed).with(null, pauses, database, seed), rate, polls, 1);
    }

    /** The seconds that it takes to bring so many requests, or the given seconds if that is longer. */
    public int secondsFor(int requests, int least) {
        return (int) Math.max(least, requests / rate);
    }

    public VirtualSite behindTailcut() {
        return start(VirtualSite.behindTailcut(tier, dispatchers, ""));
    }

    public VirtualSite behindPlainProxy() {
        return start(VirtualSite.behindPlainProxy(tier, dispatchers, tier.workers()));
    }

    public Result run(int seconds) {
        return run(behindTailcut(), seconds);
    }

    public Result runWithoutModel(int seconds) {
        return run(behindTailcut().withoutModel(), seconds);
    }

    private Result run(VirtualSite tailcut, int seconds) {
        int below = 0;
        for (int second = 0; second < seconds; second++) {
            below += Collections.min(tailcut.run(1).state().workers()) < tier.workers() ? 1 : 0;
        }
        VirtualSite plain = behindPlainProxy().run(seconds);
        DoubleStream toMatch = plain.latencies(0, seconds);
        if (tier.workers() == 1) {
            VirtualSite unlimited = start(VirtualSite.behindPlainProxy(tier, dispatchers, TierSpec.UNLIMITED))
                    .run(seconds);
            toMatch = DoubleStream.concat(
                    unlimited.latencies(0, LEARNING_SECONDS), plain.latencies(LEARNING_SECONDS, seconds));
        }
        double reference = Math.max(
                plain.p99(0, seconds), Latency.measured(toMatch.toArray()).percentile(99));
        return new Result(
                tailcut.p99(0, seconds),
                plain.p99(0, seconds),
                Math.max(1.1 * reference, reference + 0.003),
                tailcut.p99(SETTLING_SECONDS, seconds) / plain.p99(SETTLING_SECONDS, seconds),
                tailcut.tier.workSeconds() / plain.tier.workSeconds(),
                below,
                tailcut.state());
    }

    @Override
    public String toString() {
        return name;
    }

    private VirtualSite start(VirtualSite site) {
        return site.at(rate).withLongPolls(longPolls, 5);
    }

    private static TierSpec tier(int count, int workers, Service service, long seed) {
        return new TierSpec(count, workers, service, false).with(null, Pauses.NONE, null, seed);
    }
}
