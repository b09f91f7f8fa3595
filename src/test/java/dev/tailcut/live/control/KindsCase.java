package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.live.control.VirtualSite.Page;
import dev.tailcut.model.stochastic.Che;
import dev.tailcut.model.stochastic.Service;
import dev.tailcut.model.stochastic.speeds.Pauses;
import dev.tailcut.testbed.TierPreset;
import dev.tailcut.testbed.TierSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A site with several kinds of request, to be run behind tailcut with no flags and behind a plain proxy.
 *
 * @param slowdown how many times slower than the others the first backend is
 */
public record KindsCase(String name, TierSpec tier, double rate, List<Page> pages, double slowdown) {
    public static final int SETTLING_SECONDS = 20;

    /** Predictions are read this often, which is once for each refit. */
    private static final int READ_EVERY_SECONDS = 5;

    private static final List<String> PATHS =
            List.of("items", "users", "search", "cart", "orders", "reviews", "feed", "stock");
    private static final List<String> VIEWS = List.of("", "/recent", "/popular", "/archive");

    /**
     * How one page fared after the first 20 s. Times are in seconds.
     *
     * @param predicted the mean of the p99s that were predicted for its kind
     * @param whole tailcut's p99 over the plain proxy's, from the first request
     */
    public record OfPage(
            Page page, Kind kind, double p99, double plainP99, double predicted, double extraWork, double whole) {
        public double ratio() {
            return p99 / plainP99;
        }

        public double error() {
            return predicted / p99 - 1;
        }
    }

    /** {@code work} and {@code served} are over those behind the plain proxy. */
    public record Result(List<OfPage> pages, double work, double served, ControlState end) {}

    public static KindsCase named(String name) {
        return named(1).stream()
                .filter(one -> one.name.equals(name))
                .findFirst()
                .orElseThrow();
    }

    public static List<KindsCase> named(long seed) {
        Service stragglers = TierPreset.STRAGGLERS.service();
        Service steady = Che.erlang(8, 0.02);
        List<Page> three = List.of(
                new Page("/items", 0.6, 0.5, false),
                new Page("/search", 0.3, 2.5, false),
                new Page("/reports", 0.1, 30, false));
        List<Page> two = List.of(new Page("/lucky", 0.5, 1, false), new Page("/heavy", 0.5, 2, true));
        List<Page> twins = List.of(new Page("/lucky", 0.5, 1, false), new Page("/heavy", 0.5, 1, true));
        List<Page> mild = List.of(new Page("/items", 0.7, 0.25, false), new Page("/search", 0.3, 2, false));
        TierSpec pausing = tier(4, 32, steady, seed).with(null, new Pauses(0.25, 2, seed), null, seed);
        return List.of(
                new KindsCase("three-kinds", tier(4, 16, stragglers, seed), 400, three, 1),
                new KindsCase("one-worker-kinds", tier(12, 1, stragglers, seed), 450, mild, 1),
                new KindsCase("one-helped", tier(4, 8, stragglers, seed), 400, two, 1),
                new KindsCase("one-helped-alike", tier(4, 8, stragglers, seed), 400, twins, 1),
                new KindsCase("pausing-kinds", pausing, 400, mild, 1),
                new KindsCase("slow-backend", tier(8, 4, steady, seed), 500, Page.ONE, 6),
                new KindsCase("slow-one-worker", tier(8, 1, steady, seed), 150, Page.ONE, 6),
                new KindsCase("slow-and-kinds", tier(8, 8, stragglers, seed), 400, three, 6),
                new KindsCase("slow-at-load-0.9", tier(8, 4, steady, seed), 1290, Page.ONE, 6));
    }

    /** Three to ten kinds whose costs span a hundredfold, with stragglers. The dearer ones are the rarer. */
    public static KindsCase random(long seed) {
        var random = new SplittableRandom(seed);
        return random(seed, random, random.nextInt(3, 11));
    }

    /** As many kinds as a pool can have. */
    public static KindsCase full(long seed) {
        return random(seed, new SplittableRandom(seed), Kind.MAX);
    }

    private static KindsCase random(long seed, SplittableRandom random, int kinds) {
        double[] weights = IntStream.range(0, kinds)
                .mapToDouble(i -> 0.3 * Math.pow(100, i / (kinds - 1.0)))
                .toArray();
        double[] shares = Arrays.stream(weights)
                .map(weight -> random.nextDouble(0.6, 1.4) / Math.pow(weight, 0.3))
                .toArray();
        double total = Arrays.stream(shares).sum();
        List<Page> pages = IntStream.range(0, kinds)
                .mapToObj(i -> new Page(
                        "/api/" + PATHS.get(i % PATHS.size()) + VIEWS.get(i / PATHS.size()),
                        shares[i] / total,
                        weights[i],
                        false))
                .toList();
        Service service = TierPreset.STRAGGLERS.service();
        double rate = random.nextDouble(300, 700);
        double running = rate
                * service.mean()
                * pages.stream()
                        .mapToDouble(page -> page.share() * page.weight())
                        .sum();
        int count = random.nextInt(3, 9);
        int workers = random.nextInt(4) == 0
                ? TierSpec.UNLIMITED
                : (int) Math.ceil(running / count / random.nextDouble(0.2, 0.55));
        return new KindsCase(
                "seed %d: %d kinds, %d x %d".formatted(seed, kinds, count, workers),
                tier(count, workers, service, seed),
                rate,
                pages,
                1);
    }

    public Result run(int seconds) {
        VirtualSite tailcut = start(VirtualSite.behindTailcut(tier, 1, "")).run(SETTLING_SECONDS);
        pages.forEach(tailcut::takeExtraWork);
        Map<Page, List<Double>> predictions = new HashMap<>();
        for (int second = SETTLING_SECONDS; second < seconds; second += READ_EVERY_SECONDS) {
            for (Page page : pages) {
                tailcut.state()
                        .predicted(
                                tailcut.kindOf(page), tailcut.state().decision().plan())
                        .ifPresent(latency -> predictions
                                .computeIfAbsent(page, first -> new ArrayList<>())
                                .add(latency.percentile(99)));
            }
            tailcut.run(READ_EVERY_SECONDS);
        }
        VirtualSite plain =
                start(VirtualSite.behindPlainProxy(tier, 1, tier.workers())).run(seconds);
        return new Result(
                pages.stream()
                        .map(page -> new OfPage(
                                page,
                                tailcut.kindOf(page),
                                tailcut.p99(page, SETTLING_SECONDS, seconds),
                                plain.p99(page, SETTLING_SECONDS, seconds),
                                predictions.getOrDefault(page, List.of()).stream()
                                        .mapToDouble(one -> one)
                                        .average()
                                        .orElse(Double.NaN),
                                tailcut.takeExtraWork(page),
                                tailcut.p99(page, 0, seconds) / plain.p99(page, 0, seconds)))
                        .toList(),
                tailcut.tier.workSeconds() / plain.tier.workSeconds(),
                (double) tailcut.latencies(0, seconds).count()
                        / plain.latencies(0, seconds).count(),
                tailcut.state());
    }

    /** For each page, the lowest p99 after the first 20 s that any hedge gives within the default budget. */
    public Map<Page, Double> bestInHindsight(int seconds) {
        var best = new HashMap<Page, Double>();
        for (int replicas = 2; replicas <= 3; replicas++) {
            for (double percent : new double[] {76, 80, 84, 88, 92, 95}) {
                var plans = new HashMap<Integer, Plan>();
                for (Page page : pages) {
                    double delay = page.weight() * ((Che) tier.service()).percentile(percent, 1);
                    plans.put(
                            plans.size(),
                            Plan.of(Policy.HEDGE, replicas).withDelay(delay).withSpares(Spares.IDLE_ONLY));
                }
                VirtualSite site = start(VirtualSite.behindFixedPlan(tier, Plan.ofKinds(plans)))
                        .run(seconds);
                pages.stream()
                        .filter(page -> site.takeExtraWork(page) <= 0.25)
                        .forEach(page -> best.merge(page, site.p99(page, SETTLING_SECONDS, seconds), Math::min));
            }
        }
        return best;
    }

    @Override
    public String toString() {
        return name;
    }

    private VirtualSite start(VirtualSite site) {
        site.pages = pages;
        site.tier.setSlowdown(0, slowdown);
        return site.at(rate);
    }

    private static TierSpec tier(int count, int workers, Service service, long seed) {
        return new TierSpec(count, workers, service, false).with(null, Pauses.NONE, null, seed);
    }
}
