package dev.tailcut.live.control;

import dev.tailcut.core.dispatch.Bounds;
import dev.tailcut.core.dispatch.Copy;
import dev.tailcut.core.dispatch.Driver;
import dev.tailcut.core.dispatch.Hedging;
import dev.tailcut.core.dispatch.Plan;
import dev.tailcut.core.dispatch.Policy;
import dev.tailcut.core.dispatch.Request;
import dev.tailcut.core.dispatch.Scheduler;
import dev.tailcut.core.kinds.Behaviour;
import dev.tailcut.core.kinds.Kind;
import dev.tailcut.core.kinds.Kinds;
import dev.tailcut.core.kinds.RequestLine;
import dev.tailcut.core.timing.CopyTiming;
import dev.tailcut.core.timing.Outcome;
import dev.tailcut.core.timing.RequestTiming;
import dev.tailcut.core.timing.TimingWindow;
import dev.tailcut.files.yaml.YamlFile;
import dev.tailcut.live.config.PoolConfig;
import dev.tailcut.live.config.ServeConfig;
import dev.tailcut.live.proxy.api.PoolSettings;
import dev.tailcut.model.planning.Latency;
import dev.tailcut.testbed.TierModel;
import dev.tailcut.testbed.TierSpec;
import dev.tailcut.testbed.VirtualTimers;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.slf4j.helpers.NOPLogger;

/**
 * Clients, proxies and a {@link TierModel} in virtual time. Unlike {@link VirtualLoop}'s, its backends have workers and
 * queues of their own, of which the proxies are told nothing. Sites with the same seed meet the same requests.
 */
public final class VirtualSite {
    public final TierModel tier;

    /** Multiplies the time of the requests that arrive from now on. */
    public double weight = 1;

    /**
     * One sort of page of the site.
     *
     * @param weight multiplies the time of its copies
     * @param alike whether all copies of a request take the same time, so that none can help
     */
    public record Page(String path, double share, double weight, boolean alike) {
        public static final List<Page> ONE = List.of(new Page("/items", 1, 1, false));
    }

    private static final Page EXPORT = new Page("/export", 0, 1, true);

    private record Answer(Page page, double arrival, double latency) {}

    /** The pages that are asked for from now on. */
    public List<Page> pages = Page.ONE;

    /** The share of requests that are pinned to one of the backends, as by a sticky cookie. */
    public double stickyShare;

    /** Clients leave after waiting for so long, and an answer that takes longer does not count. */
    public double patience = Double.POSITIVE_INFINITY;

    /** The requests that have been refused. */
    public int refused;

    /** The first copies that each backend has been sent. */
    public final int[] firstCopies;

    /** If it is set, each request is for one of its URLs, which is its key. */
    VirtualCaches caches;

    /** Whether the requests may be copied. */
    public boolean safe = true;

    /** Whether a page, once its own work is done, asks the site for another and waits for that without a worker. */
    public boolean callsItself;

    /** How many of those have had to wait in their proxy. */
    public int stickyWaits;

    private final Map<Page, double[]> firstAndExtraSeconds = new HashMap<>();
    private final VirtualTimers timers = new VirtualTimers();
    private final List<Proxy> proxies = new ArrayList<>();
    private final SplittableRandom random;

    private final List<Answer> answers = new ArrayList<>();

    private Runnable cancelArrival = () -> {};
    private long requests;
    private Bounds bounds;
    private Plan fixed;
    private boolean modelled = true;

    private VirtualSite(TierSpec spec) {
        tier = new TierModel(spec, timers);
        random = new SplittableRandom(spec.seed());
        firstCopies = new int[spec.count()];
    }

    /** Some tailcuts, among which clients choose at random. The settings are YAML, with semicolons between lines. */
    public static VirtualSite behindTailcut(TierSpec spec, int dispatchers, String settings) {
        var site = new VirtualSite(spec);
        String yaml = "backends: [unused:1]\n" + settings.replace("; ", "\n");
        PoolConfig pool = ServeConfig.read(YamlFile.parse("test", yaml)).pools().get(0);
        for (int i = 0; i < dispatchers; i++) {
            site.proxies.add(site.new Proxy(spec, pool.settings().slots(), pool.control()));
            site.proxies
                    .get(i)
                    .scheduler
                    .allowSameBackend(pool.settings().copying().sameBackend() != PoolSettings.SameBackend.FALSE
                            && spec.count() == 1);
            site.bounds = pool.settings().bounds();
        }
        return site;
    }

    /** Proxies that act as HAProxy does with {@code balance leastconn} and the given {@code maxconn}. */
    public static VirtualSite behindPlainProxy(TierSpec spec, int dispatchers, int maxconn) {
        var site = new VirtualSite(spec);
        for (int i = 0; i < dispatchers; i++) {
            site.proxies.add(site.new Proxy(spec, maxconn, null));
        }
        return site;
    }

    /** A proxy that knows the backends' workers and each page's kind, which is its index, and follows one plan. */
    public static VirtualSite behindFixedPlan(TierSpec spec, Plan plan) {
        VirtualSite site = behindPlainProxy(spec, 1, spec.workers());
        site.proxies.get(0).scheduler.steer(plan, Hedging.OFF);
        return site;
    }

    /** Sets the rate of the requests, which come as a Poisson process. */
    public VirtualSite at(double perSecond) {
        cancelArrival.run();
        cancelArrival = timers.at(timers.now() + random.nextExponential() / perSecond, () -> {
            Proxy proxy = proxies.get(random.nextInt(proxies.size()));
            Page page = drawPage();
            var job = new Job(++requests, timers.now(), page, weight * page.weight(), 0);
            job.calls = callsItself;
            job.kind = proxy.controller == null
                    ? pages.indexOf(page)
                    : proxy.kinds.table().classify(job.line()).number();
            if (stickyShare > 0 && random.nextDouble() < stickyShare) {
                submitSticky(proxy.scheduler, job);
            } else {
                job.url = caches == null ? (int) job.number : caches.drawUrl();
                submit(
                        proxy.scheduler,
                        new Request<>(job, safe).ofKind(job.kind).withKey(job.url));
            }
            at(perSecond);
        });
        return this;
    }

    /**
     * Has clients leave after so long. tailcut then sheds load as it is configured to, and a plain proxy gives up on a
     * request that has been queued for half of that time, as a well-chosen {@code timeout queue} has it.
     */
    public VirtualSite withPatience(double seconds) {
        patience = seconds;
        if (bounds != null) {
            proxies.forEach(proxy -> proxy.scheduler.resize(bounds));
        }
        return this;
    }

    VirtualSite withWeights(int... weights) {
        for (int backend = 0; backend < weights.length; backend++) {
            proxies.get(0).scheduler.describe(backend, backend, weights[backend]);
        }
        return this;
    }

    /** Replaces every backend by a new one with so many workers, of which only a plain proxy is told. */
    public VirtualSite deploy(int workers) {
        for (int backend = 0; backend < firstCopies.length; backend++) {
            tier.setWorkers(backend, workers);
            replace(backend);
        }
        if (bounds == null) {
            proxies.forEach(proxy -> proxy.scheduler.resize(Bounds.of(workers, Integer.MAX_VALUE)));
        }
        return this;
    }

    /** Replaces one backend by a new one that is like it. */
    public VirtualSite replace(int backend) {
        proxies.forEach(proxy -> {
            proxy.scheduler.setHealthy(backend, false);
            proxy.scheduler.reassign(backend);
            proxy.scheduler.setHealthy(backend, true);
        });
        return this;
    }

    /** Sends an export that keeps a worker for so long. tailcut takes it for a stream after a second. */
    public VirtualSite export(double seconds, double usualSeconds) {
        var job = new Job(++requests, timers.now(), EXPORT, seconds / usualSeconds, 0);
        proxies.get(0).scheduler.submit(new Request<>(job, false));
        return this;
    }

    /** Keeps long polls open through the first proxy, which knows them for what they are. */
    public VirtualSite withLongPolls(int count, double seconds) {
        for (int i = 0; i < count; i++) {
            timers.at(timers.now() + i * seconds / count, () -> poll(seconds));
        }
        return this;
    }

    public VirtualSite run(double seconds) {
        timers.runUntil(timers.now() + seconds);
        return this;
    }

    public double now() {
        return timers.now();
    }

    public Controller controller() {
        return proxies.get(0).controller;
    }

    /** Keeps to one plan from now on. No more models or kinds are learned, but limits are. */
    public VirtualSite follow(Plan plan) {
        fixed = plan;
        return this;
    }

    /** Lets no refit run, which leaves the adaptive hedge to itself. */
    public VirtualSite withoutModel() {
        modelled = false;
        return this;
    }

    public ControlState state() {
        return proxies.get(0).controller.state();
    }

    public Kind kindOf(Page page) {
        return proxies.get(0).kinds.table().classify(new Job(0, 0, page, 0, 0).line());
    }

    /** The time of a page's extra copies over that of its first ones, since the last call. */
    public double takeExtraWork(Page page) {
        double[] seconds = firstAndExtraSeconds.remove(page);
        return seconds[1] / seconds[0];
    }

    public double p99(Page page, double from, double until) {
        return Latency.measured(latencies(page, from, until).toArray()).percentile(99);
    }

    /** The latencies of a page's requests that arrived before an instant, after its first so many. */
    public DoubleStream latenciesAfterFirst(int requests, Page page, double until) {
        return answers(0, until)
                .filter(one -> one.page().equals(page))
                .sorted(Comparator.comparingDouble(Answer::arrival))
                .skip(requests)
                .mapToDouble(Answer::latency);
    }

    /** The latencies of a page's answered requests that arrived in the given stretch. */
    public DoubleStream latencies(Page page, double from, double until) {
        return answers(from, until).filter(one -> one.page().equals(page)).mapToDouble(Answer::latency);
    }

    /** How many of a page's requests that arrived in the given stretch were answered in time. */
    public long served(Page page, double from, double until) {
        return latencies(page, from, until).count();
    }

    /** The latencies of the answered requests that arrived in the given stretch. */
    public DoubleStream latencies(double from, double until) {
        return answers(from, until).mapToDouble(Answer::latency);
    }

    public double p99(double from, double until) {
        return Latency.measured(latencies(from, until).toArray()).percentile(99);
    }

    private Stream<Answer> answers(double from, double until) {
        return answers.stream()
                .filter(one -> one.arrival() >= from
                        && one.arrival() < until
                        && one.latency() <= patience
                        && !one.page().equals(EXPORT));
    }

    private Page drawPage() {
        double point = pages.size() == 1 ? 0 : random.nextDouble();
        for (Page page : pages) {
            point -= page.share();
            if (point < 0) {
                return page;
            }
        }
        return pages.get(0);
    }

    private void submit(Scheduler<Job> scheduler, Request<Job> request) {
        if (!scheduler.submit(request)) {
            refused++;
        } else if (patience < Double.POSITIVE_INFINITY) {
            timers.at(timers.now() + (bounds == null ? patience / 2 : patience), () -> {
                if (!request.owner().started) {
                    scheduler.withdraw(request);
                }
            });
        }
    }

    private void submitSticky(Scheduler<Job> scheduler, Job job) {
        int before = scheduler.occupancy().queued();
        int backend = random.nextInt(scheduler.members().size());
        scheduler.submit(new Request<>(job, false).pinnedTo(backend).ofKind(job.kind));
        stickyWaits += scheduler.occupancy().queued() - before;
    }

    private void poll(double seconds) {
        var job = new Job(0, timers.now(), pages.get(0), 0, seconds);
        proxies.get(0).scheduler.submit(Request.parked(job));
        timers.at(timers.now() + seconds, () -> poll(seconds));
    }

    private static long nanos(double seconds) {
        return Math.round(seconds * 1e9);
    }

    private static final class Job {
        final long number;
        final double arrival;
        final double weight;
        final double pollSeconds;
        final CopyTiming[] copies = new CopyTiming[8];
        final Page page;
        double latency;
        int kind;
        int url;
        boolean started;
        boolean calls;
        Runnable caller;

        RequestLine line() {
            return new RequestLine("GET", "", page.path() + "/" + number);
        }

        Job(long number, double arrival, Page page, double weight, double pollSeconds) {
            this.page = page;
            this.number = number;
            this.arrival = arrival;
            this.weight = weight;
            this.pollSeconds = pollSeconds;
        }
    }

    private final class Proxy implements Driver<Job> {
        final Scheduler<Job> scheduler;
        final TimingWindow window = new TimingWindow(TimingWindow.DEFAULT_CAPACITY);
        final Kinds kinds = new Kinds();
        final Controller controller;

        Proxy(TierSpec spec, int slots, ControlSettings control) {
            var placements = new SplittableRandom(spec.seed() + 1 + proxies.size());
            scheduler =
                    new Scheduler<>(spec.count(), slots, Integer.MAX_VALUE, Plan.of(Policy.NONE, 1), placements, this);
            controller = control == null
                    ? null
                    : new Controller(
                            control,
                            scheduler,
                            window,
                            kinds,
                            new RefitRunner(this::refit, () -> nanos(timers.now()), () -> 0),
                            () -> new double[0],
                            NOPLogger.NOP_LOGGER,
                            0);
            if (controller != null) {
                tick(1);
            }
        }

        private void refit(Runnable refit) {
            if (fixed == null && modelled) {
                refit.run();
            }
        }

        private void tick(long number) {
            timers.at(number * Controller.TICK_NANOS / 1e9, () -> {
                controller.tick(number * Controller.TICK_NANOS);
                if (fixed != null) {
                    scheduler.steer(fixed, Hedging.OFF);
                }
                tick(number + 1);
            });
        }

        @Override
        public double now() {
            return timers.now();
        }

        @Override
        public void start(Copy<Job> copy) {
            Job job = copy.request().owner();
            double start = timers.now();
            job.started = true;
            firstCopies[copy.backend()] += copy.number() == 1 ? 1 : 0;
            if (job.page.equals(EXPORT) && controller != null) {
                stream(copy);
                return;
            }
            Runnable answer = () -> {
                double seconds = timers.now() - start;
                job.copies[copy.number() - 1] = new CopyTiming(
                        copy.backend(), nanos(start), nanos(seconds), Outcome.OK, copy.atBackend(), copy.inPool());
                boolean won = scheduler.answered(copy);
                if (won && job.caller != null) {
                    timers.at(timers.now(), job.caller);
                } else if (won && job.pollSeconds == 0) {
                    job.latency = timers.now() - job.arrival;
                    answers.add(new Answer(job.page, job.arrival, job.latency));
                }
                firstAndExtraSeconds.computeIfAbsent(job.page, first -> new double[2])[copy.number() == 1 ? 0 : 1] +=
                        seconds;
                scheduler.release(copy, seconds, true);
            };
            if (job.pollSeconds > 0) {
                timers.at(start + job.pollSeconds, answer);
            } else {
                tier.serve(
                        copy.backend(),
                        job.number,
                        job.page.alike() ? 1 : copy.number(),
                        job.weight * (caches == null ? 1 : caches.lookUp(copy.backend(), job.url)),
                        job.calls ? () -> call(job, answer) : answer);
            }
        }

        private void call(Job from, Runnable answer) {
            var job = new Job(++requests, now(), from.page, from.weight, 0);
            job.kind = from.kind;
            job.caller = answer;
            submit(scheduler, new Request<>(job, safe).ofKind(job.kind));
        }

        private void stream(Copy<Job> copy) {
            Job job = copy.request().owner();
            job.copies[0] = new CopyTiming(
                    copy.backend(), nanos(now()), nanos(1), Outcome.STREAMED, copy.atBackend(), copy.inPool());
            scheduler.answered(copy);
            timers.at(now() + 1, () -> {
                scheduler.streamBegan(copy.backend());
                scheduler.release(copy, 1, false);
            });
            tier.serve(copy.backend(), job.number, 1, job.weight, () -> scheduler.streamEnded(copy.backend()));
        }

        @Override
        public void cancel(Copy<Job> copy) {
            throw new UnsupportedOperationException("no plan here cancels");
        }

        @Override
        public void scheduleHedge(Request<Job> request, double delaySeconds) {
            timers.at(timers.now() + delaySeconds, () -> scheduler.hedgeDue(request));
        }

        @Override
        public void exhausted(Request<Job> request) {
            throw new IllegalStateException("no copy here fails");
        }

        @Override
        public void retired(Request<Job> request) {
            Job job = request.owner();
            if (job.pollSeconds == 0 && job.started && !job.page.equals(EXPORT) && controller != null) {
                List<CopyTiming> copies =
                        Stream.of(job.copies).filter(Objects::nonNull).toList();
                var timing =
                        new RequestTiming(job.number, nanos(job.arrival), nanos(job.latency), true, job.kind, copies);
                window.add(timing);
                if (fixed == null && kinds.wantsSampleOf(kinds.table().numbered(job.kind))) {
                    kinds.offer(timing.toSample(job.line(), Behaviour.ofStatus(200)));
                }
            }
        }
    }
}
