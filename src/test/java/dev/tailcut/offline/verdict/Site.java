package dev.tailcut.offline.verdict;

import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Placement;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Spares;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.model.planning.search.PlanSpace;
import dev.tailcut.model.simulation.Machines;
import dev.tailcut.model.simulation.Replay;
import dev.tailcut.model.stochastic.KeyedRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A made-up site whose requests are slow for known reasons. It says what each copy of each request would take, so it
 * can both write today's log and be run behind the scheduler.
 */
public final class Site {
    private static final int PAGES = 100;
    private static final double PRICE_OF_WORK = 0.6;

    /** Why some of a service's requests are slow. */
    public enum Cause {
        NONE,
        /** Each copy has the same chance of being slow. */
        LUCK,
        /** The same, but too seldom to reach p99. */
        RARE_LUCK,
        /** Each backend in turn is slow for a second. */
        SPELLS,
        /** Each backend in turn stops for a moment. */
        PAUSES,
        SLOW_BACKEND,
        HEAVY_PAGES,
        SHARED_SPELLS,
        SHARED_PAUSES,
        /** Each URL goes to one backend, which is slow to fetch it and then keeps it for a while. */
        CACHE_MISSES
    }

    /** Where a URL says which page it is for. */
    public enum Urls {
        PATH,
        QUERY,
        /** As {@link #PATH}, with a query that is never the same. */
        ALL_DIFFERENT,
        /** Nowhere: the page is in the body. */
        BODY
    }

    /**
     * All services have the same paths.
     *
     * @param weight its part of the requests, against the other services' weights
     */
    public record Service(String name, int weight, int backends, double usualSeconds, Cause cause) {}

    /**
     * What all the services have in common.
     *
     * @param spread the standard deviation of the logarithm of an ordinary time
     * @param slowShare about how many of the requests a cause slows
     * @param slowFactor and by how much
     */
    public record Traffic(
            int requests,
            double rate,
            double spread,
            double slowShare,
            double slowFactor,
            String method,
            Urls urls,
            boolean hashed) {
        public static final Traffic USUAL = new Traffic(1_500, 40, 0.15, 0.04, 10, "GET", Urls.PATH, false);

        public Traffic asking(String otherMethod, Urls otherUrls) {
            return new Traffic(requests, rate, spread, slowShare, slowFactor, otherMethod, otherUrls, hashed);
        }

        public Traffic lasting(int otherRequests) {
            return new Traffic(otherRequests, rate, spread, slowShare, slowFactor, method, urls, hashed);
        }

        public Traffic byHash() {
            return new Traffic(requests, rate, spread, slowShare, slowFactor, method, urls, true);
        }
    }

    /** A request, and the backend that it goes to today. */
    record Visit(int number, double arrival, int service, int page, int backend) {}

    final Traffic traffic;
    final List<Service> services;
    final List<Visit> visits = new ArrayList<>();
    /** What each request takes today. */
    final double[] today;

    private final KeyedRandom luck;

    public Site(long seed, Traffic traffic, Service... all) {
        this.traffic = traffic;
        services = List.of(all);
        luck = new KeyedRandom(seed);
        var random = new SplittableRandom(seed);
        int[] byWeight = IntStream.range(0, all.length)
                .flatMap(service -> IntStream.range(0, all[service].weight()).map(each -> service))
                .toArray();
        double now = 0;
        for (int number = 0; number < traffic.requests(); number++) {
            now += random.nextExponential() / traffic.rate();
            int service = byWeight[random.nextInt(byWeight.length)];
            int page = random.nextInt(PAGES);
            SplittableRandom choice = isHashed(all[service]) ? new SplittableRandom(seed + page) : random;
            visits.add(new Visit(number, now, service, page, choice.nextInt(all[service].backends())));
        }
        var caches = new HashMap<List<Integer>, Double>();
        today = visits.stream()
                .mapToDouble(visit -> seconds(visit, 0, visit.backend(), visit.arrival(), caches))
                .toArray();
    }

    /** One service with four backends. */
    public static Site of(Cause cause, Traffic traffic) {
        return new Site(1, traffic, new Service("shop", 1, 4, 0.02, cause));
    }

    List<Visit> requestsTo(int service) {
        return visits.stream().filter(visit -> visit.service() == service).toList();
    }

    String targetOf(Visit visit) {
        return switch (traffic.urls()) {
            case PATH -> "/item/" + (1_000 + visit.page());
            case QUERY -> "/search?q=" + (1_000 + visit.page());
            case ALL_DIFFERENT -> "/item/" + (1_000 + visit.page()) + "?t=" + visit.number();
            case BODY -> "/search";
        };
    }

    /**
     * The share of p99 that the scheduler saves, as {@code serve} runs it with no flags: of all, then of each service.
     */
    double[] gains() {
        double[] after = new double[today.length];
        double[] gains = new double[1 + services.size()];
        for (int service = 0; service < services.size(); service++) {
            List<Visit> own = requestsTo(service);
            Replay replay = runBest(services.get(service), own);
            IntStream.range(0, own.size()).forEach(place -> after[own.get(place).number()] = replay.latency(place));
            gains[1 + service] = 1 - p99(own, after) / p99(own, today);
        }
        gains[0] = 1 - p99(visits, after) / p99(visits, today);
        return gains;
    }

    /** Tries the adaptive hedge and some fixed ones, and puts the price of {@code serve} on their work. */
    private Replay runBest(Service service, List<Visit> own) {
        Plan fixed = Plan.of(Policy.HEDGE, 2)
                .withSpares(Spares.IDLE_ONLY)
                .withPlacement(isHashed(service) ? Placement.HASH : Placement.FASTEST, false)
                .withBudget(PlanSpace.SERVE_BUDGET);
        double[] times =
                own.stream().mapToDouble(visit -> today[visit.number()]).toArray();
        Stream<Plan> planned = isHashed(service)
                ? Stream.empty()
                : Stream.of(70, 86, 93)
                        .map(percent -> fixed.withDelay(Latency.measured(times).percentile(percent)));
        return Stream.concat(Stream.of(fixed.adaptive()), planned)
                .map(plan -> run(service, own, plan))
                .min(Comparator.comparingDouble(replay -> {
                    double p99 = Latency.measured(IntStream.range(0, own.size())
                                    .mapToDouble(replay::latency)
                                    .toArray())
                            .percentile(99);
                    double work = IntStream.range(0, own.size())
                            .mapToDouble(replay::work)
                            .sum();
                    return Math.log(p99)
                            + PRICE_OF_WORK * work / Arrays.stream(times).sum();
                }))
                .orElseThrow();
    }

    private Replay run(Service service, List<Visit> own, Plan plan) {
        var caches = new HashMap<List<Integer>, Double>();
        var recording = new Replay.Recording() {
            @Override
            public int count() {
                return own.size();
            }

            @Override
            public double arrival(int place) {
                return own.get(place).arrival();
            }

            @Override
            public double seconds(int place, Copy<?> copy, double age, int extraCopies) {
                return Site.this.seconds(
                        own.get(place), copy.number() - 1, copy.backend(), arrival(place) + age, caches);
            }

            @Override
            public boolean isReplicable(int place) {
                return traffic.method().equals("GET");
            }

            @Override
            public long keyOf(int place) {
                return own.get(place).page();
            }
        };
        return new Replay(
                recording, service.backends(), 1_000, Machines.PLAIN.withSameBackend(service.backends() == 1), plan);
    }

    private boolean isHashed(Service service) {
        return traffic.hashed() || service.cause() == Cause.CACHE_MISSES;
    }

    /** {@code caches} has, for each service, backend and page, when the page was stored. */
    private double seconds(Visit visit, int copy, int backend, double start, Map<List<Integer>, Double> caches) {
        Service service = services.get(visit.service());
        luck.jumpTo(visit.number(), copy);
        double chance = luck.nextDouble();
        double gaussian = Math.sqrt(-2 * Math.log(1 - luck.nextDouble())) * Math.cos(2 * Math.PI * luck.nextDouble());
        double usual = service.usualSeconds() * Math.exp(traffic.spread() * gaussian);
        double slow = usual * traffic.slowFactor();
        double pause = service.usualSeconds() * traffic.slowFactor();
        double turn = (double) backend / service.backends();
        return switch (service.cause()) {
            case NONE -> usual;
            case LUCK -> chance < traffic.slowShare() ? slow : usual;
            case RARE_LUCK -> chance < 0.005 ? slow : usual;
            case SPELLS -> leftOf(1, start, turn) > 0 ? slow : usual;
            case PAUSES -> usual + leftOf(pause, start, turn);
            case SLOW_BACKEND -> backend == 0 ? slow : usual;
            case HEAVY_PAGES -> visit.page() < traffic.slowShare() * PAGES ? slow : usual;
            case SHARED_SPELLS -> leftOf(1, start, 0) > 0 ? slow : usual;
            case SHARED_PAUSES -> usual + leftOf(pause, start, 0);
            case CACHE_MISSES -> {
                List<Integer> key = List.of(visit.service(), backend, visit.page());
                double lifetime = 5 * (1 + visit.page() % 7);
                double stored =
                        caches.merge(key, start + slow, (old, renewed) -> start < old + lifetime ? old : renewed);
                yield start > stored ? usual : slow;
            }
        };
    }

    /** What is left of a trouble of this length, which recurs so as to fill the slow share of the time. */
    private double leftOf(double length, double now, double turn) {
        double period = length / traffic.slowShare();
        return Math.max(0, length - (now + (0.5 + turn) * period) % period);
    }

    private static double p99(List<Visit> some, double[] seconds) {
        return Latency.measured(some.stream()
                        .mapToDouble(visit -> seconds[visit.number()])
                        .toArray())
                .percentile(99);
    }

    @Override
    public String toString() {
        return traffic + " " + services;
    }
}
