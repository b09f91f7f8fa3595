package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.tailcut.core.dispatch.pace.Pace;
import dev.tailcut.core.dispatch.pace.RunningSlope;
import dev.tailcut.core.dispatch.pace.UsualTime;
import java.util.Arrays;
import java.util.Comparator;
import java.util.PriorityQueue;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Requests in, backends out. Each copy ends after its backend's time, on a clock of the test's own. */
class FastestPlacementTest {
    private static final Plan FASTEST = Plan.of(Policy.NONE, 1).withPlacement(Placement.FASTEST, false);

    private record End(double at, double seconds, Copy<String> copy) {}

    private final SplittableRandom random = new SplittableRandom(1);
    private final PriorityQueue<End> ends = new PriorityQueue<>(Comparator.comparingDouble(End::at));
    private final double[] slowdowns = {1, 1, 1, 1};
    private final int[] copies = new int[4];
    private int failing = -1;
    private double stragglers;
    private double now;
    private Scheduler<String> scheduler = tier(100);

    @Test
    void alikeBackendsShareTheRequestsEvenlyDespiteStragglers() {
        stragglers = 0.04;

        assertThat(Arrays.stream(shares(200, 300))).allMatch(share -> Math.abs(share - 0.25) < 0.03);
    }

    @Test
    void aSlowBackendGetsATrickleAndItsShareOnceItMends() {
        slowdowns[2] = 6;
        shares(200, 12);
        assertThat(shares(200, 30)[2]).isBetween(0.001, 0.005);

        slowdowns[2] = 1;
        shares(200, 6);
        assertThat(shares(200, 10)[2]).isGreaterThan(0.2);
    }

    @Test
    void aSilentBackendsCostRisesBeforeAnyOfItsCopiesEnds() {
        var usual = new UsualTime();
        IntStream.range(0, 20).forEach(copy -> usual.add(0.01, false));
        var pace = new Pace();
        pace.started(usual, 0, 0, 1);

        assertThat(pace.overdue(1.012)).isZero();
        assertThat(pace.overdue(1.05)).isCloseTo(0.05 / usual.median() - Math.exp(0.25), within(1e-9));
        pace.heardFrom();
        assertThat(pace.overdue(1.05)).isZero();
    }

    @Test
    void requestsWaitForAQuickBackendUntilTheLoadNeedsTheSlowOne() {
        scheduler = tier(1);
        slowdowns[0] = 4;
        shares(50, 30);
        assertThat(shares(50, 60)[0]).isLessThan(0.01);

        // The three quick backends serve 111 a second, and the slow one 9.
        assertThat(shares(117, 600)[0]).isGreaterThan(0.04);
        assertThat(scheduler.occupancy().queued()).isLessThan(100);
    }

    @Test
    void ofBackendsWithAsManyCopiesTheOneWhoseCopyIsShortIsChosen() {
        for (int round = 0; round < 20; round++) {
            ends.clear();
            scheduler = tier(100);
            // Mostly short requests, so that the other kind is long beside the pool's mean.
            for (int request = 0; request < 200; request++) {
                End end = submit(request % 10 == 0 ? 1 : 0);
                now = end.at();
                scheduler.answered(end.copy());
                scheduler.release(end.copy(), end.seconds(), true);
            }
            IntStream.range(0, 3).forEach(request -> submit(1));
            int withShort = submit(0).copy().backend();

            assertThat(submit(0).copy().backend()).isEqualTo(withShort);
        }
    }

    @Test
    void noRequestWaitsWhileAQuickBackendHasASlot() {
        Arrays.fill(slowdowns, 2, 4, 5);
        shares(20, 60);
        ends.clear();

        for (int request = 0; request < 40; request++) {
            scheduler.submit(new Request<>("", false).ofKind(1));
            assertThat(scheduler.occupancy().queued()).isZero();
        }
        assertThat(ends.stream().filter(end -> end.copy().backend() < 2).count())
                .isBetween(28L, 39L);
    }

    @Test
    void aPostWaitsForFullPeersBeforeItJoinsAStreamAtABackendOfUnknownLimit() {
        IntStream.range(1, 4).forEach(backend -> scheduler.limit(backend, 1));
        scheduler.streamBegan(0);
        for (int post = 0; post < 4; post++) {
            scheduler.submit(new Request<>("", false));
        }
        assertThat(ends).extracting(end -> end.copy().backend()).containsExactlyInAnyOrder(1, 2, 3);

        now = 2;
        scheduler.steer(FASTEST, Hedging.OFF);

        assertThat(ends).extracting(end -> end.copy().backend()).containsExactlyInAnyOrder(0, 1, 2, 3);
    }

    @Test
    void aPoolsOnlyBackendIsNeverFarQuickerThanTheOthers() {
        IntStream.range(1, 4).forEach(backend -> scheduler.setHealthy(backend, false));
        shares(20, 20);
        slowdowns[0] = 0.01;
        shares(20, 3);

        // Streams begin and show nothing, while what is usual catches up.
        for (int stream = 0; stream < 600; stream++) {
            End end = submit(0);
            now += 0.01;
            scheduler.answered(end.copy());
            scheduler.release(end.copy(), 1, false);
            assertThat(scheduler.isFarQuicker(0)).isFalse();
        }
    }

    @Test
    void tunnelsCountAsLoadSoANewBackendTakesThoseThatCome() {
        scheduler.setHealthy(2, false);
        scheduler.setHealthy(3, false);
        openTunnels(60);
        scheduler.setHealthy(2, true);

        openTunnels(30);

        assertThat(IntStream.range(0, 3).map(scheduler::openAt)).allMatch(open -> open >= 28 && open <= 32);
    }

    private void openTunnels(int count) {
        for (int tunnel = 0; tunnel < count; tunnel++) {
            End end = submit(0);
            now = end.at();
            scheduler.answered(end.copy());
            scheduler.streamBegan(end.copy().backend());
            scheduler.release(end.copy(), end.seconds(), false);
        }
    }

    @Test
    void quickErrorsWinNoMoreThanAnEvenShare() {
        failing = 3;
        slowdowns[3] = 0.05;

        assertThat(shares(10, 200)[3]).isLessThan(0.27);
        assertThat(shares(400, 20)[3]).isLessThan(0.27);
    }

    @Test
    void aBackendThatReturnsIsBroughtInGradually() {
        scheduler.setHealthy(0, false);
        shares(100, 2);
        scheduler.setHealthy(0, true);

        assertThat(shares(100, 2)[0]).isLessThan(0.12);
        shares(100, 8);
        assertThat(shares(100, 10)[0]).isGreaterThan(0.2);
    }

    @Test
    void oneSlowCopyCountsAgainstItsBackendOnlyWhereSlownessLasts() {
        var spells = new RunningSlope(0);
        var chance = new RunningSlope(0);
        for (int copy = 0; copy < 400; copy++) {
            spells.add(copy % 20 < 5 ? 1.5 : -0.5, (copy + 1) % 20 < 5 ? 1.5 : -0.5);
            chance.add(copy % 4 == 0 ? 1.5 : -0.5, (copy + 1) % 4 == 0 ? 1.5 : -0.5);
        }
        var pace = new Pace();
        IntStream.range(0, 20).forEach(copy -> pace.add(0, 2, false));
        pace.add(1.5, 2, false);

        assertThat(pace.slowdownNow(spells.slope(), 0, 0))
                .isCloseTo(Math.exp((4.0 / 5 - 1.0 / 15) * 1.5), within(0.15));
        assertThat(pace.slowdownNow(chance.slope(), 0, 0)).isEqualTo(1);
        assertThat(pace.slowdownNow(spells.slope(), 8, 0))
                .as("when it is due to be tried again")
                .isEqualTo(1);
    }

    private End submit(int kind) {
        scheduler.submit(new Request<>("", false).ofKind(kind));
        return ends.remove();
    }

    private Scheduler<String> tier(int slots) {
        return new Scheduler<>(4, slots, 10_000, FASTEST, random.split(), new RecordingDriver() {
            @Override
            public double now() {
                return now;
            }

            @Override
            public void start(Copy<String> copy) {
                double seconds = (copy.request().kind == 0 ? 0.004 : 0.05)
                        * slowdowns[copy.backend()]
                        * (random.nextDouble() < stragglers ? 15 : random.nextDouble(0.7, 1.3));
                copies[copy.backend()] += copy.request().kind;
                ends.add(new End(now + seconds, seconds, copy));
            }
        });
    }

    /** Each backend's share of the long requests, in some seconds of traffic that is half long and half short. */
    private double[] shares(double perSecond, double seconds) {
        Arrays.fill(copies, 0);
        double until = now + seconds;
        for (double arrival = now; arrival < until; arrival += random.nextExponential() / perSecond) {
            while (!ends.isEmpty() && ends.peek().at() <= arrival) {
                End end = ends.remove();
                now = end.at();
                scheduler.answered(end.copy());
                scheduler.release(end.copy(), end.seconds(), end.copy().backend() != failing);
            }
            now = arrival;
            scheduler.submit(new Request<>("", false).ofKind(random.nextInt(2)));
        }
        double total = Arrays.stream(copies).sum();
        return Arrays.stream(copies).mapToDouble(count -> count / total).toArray();
    }
}
