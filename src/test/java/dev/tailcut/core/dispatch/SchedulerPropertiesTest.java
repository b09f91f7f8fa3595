package dev.tailcut.core.dispatch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** Random orders of arrivals, finishes, failures, departures, outages and plan changes, each from one seed. */
class SchedulerPropertiesTest {
    @Test
    void noSlotIsLeakedOrOversubscribedAndEveryRequestEndsOnce() {
        for (long seed = 0; seed < 3_000; seed++) {
            try {
                new World(seed).play();
            } catch (AssertionError | RuntimeException e) {
                throw new AssertionError("seed " + seed, e);
            }
        }
    }

    private static final class World extends RecordingDriver {
        private final SplittableRandom random;
        private int backends;
        private int slots;
        private final Scheduler<String> scheduler;
        private final Set<Integer> down = new HashSet<>();
        private final List<Request<String>> accepted = new ArrayList<>();
        private final List<Copy<String>> racing = new ArrayList<>();
        private final List<Copy<String>> holding = new ArrayList<>();
        private final Map<String, Integer> ends = new HashMap<>();
        private final Set<String> possiblyDelivered = new HashSet<>();
        private final Map<Integer, Integer> limits = new HashMap<>();
        private boolean everForked;
        private final Set<String> copied = new HashSet<>();
        private boolean everChoosy;

        World(long seed) {
            random = new SplittableRandom(seed);
            backends = random.nextInt(1, 8);
            slots = random.nextInt(1, 4);
            scheduler = new Scheduler<>(backends, slots, random.nextInt(1, 30), randomPlan(), random.split(), this);
        }

        void play() {
            int arrivalWeight = random.nextInt(1, 8);
            for (int step = 0; step < 300; step++) {
                nowSeconds += random.nextDouble();
                act(random.nextInt(12 + arrivalWeight));
                checkOccupancy();
            }
            List.copyOf(down).forEach(this::toggleHealth);
            while (!holding.isEmpty() || scheduler.occupancy().queued() > 0) {
                if (holding.isEmpty()) {
                    // A request may have left a slot free for the sake of a backend that has gone since.
                    scheduler.steer(randomPlan(), Hedging.OFF);
                    assertThat(holding).as("the copies after a tick").isNotEmpty();
                }
                act(random.nextInt(8));
            }
            assertThat(scheduler.occupancy().busySlots()).isZero();
            assertThat(scheduler.occupancy().queued()).isZero();
            assertThat(ends)
                    .hasSameSizeAs(accepted)
                    .allSatisfy((request, count) -> assertThat(count).isOne());
            assertThat(retired).hasSameSizeAs(accepted).doesNotHaveDuplicates();
            assertThat(scheduler.notCopied().values().stream()
                            .mapToLong(count -> count)
                            .sum())
                    .as("every request that started had an extra copy or a reason")
                    .isEqualTo(accepted.stream()
                            .filter(request -> request.started() && !copied.contains(request.owner()))
                            .count());
        }

        private void act(int choice) {
            switch (choice) {
                case 0, 1, 2 -> answerOne();
                case 3 -> failOne();
                case 4, 5, 6 -> releaseOne();
                case 7 -> {
                    fireHedge();
                    stallOne();
                }
                case 8 -> withdrawOne();
                case 9 -> steer();
                case 10 ->
                    toggleHealth(
                            down.isEmpty() || random.nextInt(3) == 0
                                    ? random.nextInt(backends)
                                    : down.iterator().next());
                default -> submitOne();
            }
        }

        private void steer() {
            if (random.nextInt(10) == 0) {
                down.add(backends);
                scheduler.grow(++backends);
            } else if (random.nextInt(10) == 0) {
                slots = slots % 3 + 1;
                limits.clear();
                scheduler.resize(Bounds.of(slots, random.nextInt(1, 30)));
            } else if (random.nextBoolean()) {
                Plan plan = randomPlan();
                scheduler.steer(random.nextInt(4) == 0 ? plan.adaptive() : plan, pick(Hedging.values()));
            } else if (random.nextInt(4) == 0) {
                scheduler.restartKind(random.nextInt(3), Collections.nCopies(random.nextInt(20), 0.5));
            } else {
                int backend = random.nextInt(backends);
                limits.put(backend, random.nextInt(1, slots + 1));
                scheduler.limit(backend, limits.get(backend));
            }
        }

        private void checkOccupancy() {
            Occupancy occupancy = scheduler.occupancy();
            assertThat(occupancy.busySlots()).isEqualTo(holding.size());
            if (!everForked && !everChoosy && occupancy.queued() > 0) {
                long busyOnHealthy = holding.stream()
                        .filter(copy -> !down.contains(copy.backend()))
                        .count();
                assertThat(busyOnHealthy)
                        .as("no request waits beside a free slot")
                        .isGreaterThanOrEqualTo(occupancy.slots());
            }
        }

        private void submitOne() {
            var request = new Request<>("r" + random.nextLong(), random.nextInt(4) > 0).ofKind(random.nextInt(3));
            if (scheduler.submit(request)) {
                accepted.add(request);
            }
        }

        private void answerOne() {
            if (!racing.isEmpty()) {
                Copy<String> copy = racing.remove(random.nextInt(racing.size()));
                if (scheduler.answered(copy)) {
                    end(copy.request());
                }
            }
        }

        private void failOne() {
            if (!racing.isEmpty()) {
                Copy<String> copy = racing.remove(random.nextInt(racing.size()));
                Failure failure = pick(Failure.values());
                if (failure == Failure.NOT_SENT || failure == Failure.DIED) {
                    possiblyDelivered.remove(copy.request().owner());
                }
                scheduler.failed(copy, failure);
            }
        }

        private void releaseOne() {
            List<Copy<String>> done =
                    holding.stream().filter(copy -> !racing.contains(copy)).toList();
            if (!done.isEmpty()) {
                Copy<String> copy = done.get(random.nextInt(done.size()));
                holding.remove(copy);
                scheduler.release(copy, random.nextDouble() * (copy.backend() == 0 ? 10 : 1), random.nextInt(9) > 0);
            }
        }

        private void stallOne() {
            if (!racing.isEmpty()) {
                scheduler.stalled(racing.get(random.nextInt(racing.size())));
            }
        }

        private void fireHedge() {
            if (!hedges.isEmpty()) {
                scheduler.hedgeDue(hedges.remove(random.nextInt(hedges.size())));
            }
        }

        private void withdrawOne() {
            if (!accepted.isEmpty()) {
                Request<String> request = accepted.get(Math.max(0, accepted.size() - 1 - random.nextInt(12)));
                if (scheduler.withdraw(request)) {
                    end(request);
                }
            }
        }

        private void toggleHealth(int backend) {
            boolean healthy = down.remove(backend);
            if (!healthy) {
                down.add(backend);
            }
            scheduler.setHealthy(backend, healthy);
        }

        private Plan randomPlan() {
            Policy policy = pick(Policy.values());
            everForked |= policy == Policy.PARTIAL_FORK;
            Placement placement = pick(Placement.values());
            QueueOrder order = pick(QueueOrder.values());
            everChoosy |= placement == Placement.FASTEST
                    || placement == Placement.ROUND_ROBIN
                    || order == QueueOrder.SHORTEST;
            return new Plan(
                    policy,
                    random.nextInt(1, 5),
                    pick(Spares.values()),
                    random.nextInt(3),
                    random.nextInt(1, 7),
                    placement,
                    order,
                    random.nextInt(3) == 0,
                    random.nextBoolean(),
                    random.nextInt(3) == 0 ? random.nextDouble() : Plan.NO_BUDGET,
                    Map.of());
        }

        private <T> T pick(T[] options) {
            return options[random.nextInt(options.length)];
        }

        private void end(Request<String> request) {
            ends.merge(request.owner(), 1, Integer::sum);
        }

        @Override
        public void start(Copy<String> copy) {
            List<Copy<String>> there = holding.stream()
                    .filter(other -> other.backend() == copy.backend())
                    .toList();
            assertThat(there.size()).isLessThan(limits.getOrDefault(copy.backend(), slots));
            assertThat(there.stream().noneMatch(other -> other.request() == copy.request()))
                    .isTrue();
            assertThat(down.contains(copy.backend())).isFalse();
            assertThat(retired.contains(copy.request().owner())).isFalse();
            if (!copy.request().replicable) {
                assertThat(possiblyDelivered.add(copy.request().owner()))
                        .as("delivered at most once")
                        .isTrue();
            }
            if (copy.extra) {
                copied.add(copy.request().owner());
            }
            racing.add(copy);
            holding.add(copy);
        }

        @Override
        public void cancel(Copy<String> copy) {
            assertThat(racing.remove(copy)).isTrue();
        }

        @Override
        public void exhausted(Request<String> request) {
            assertThat(racing.stream().noneMatch(copy -> copy.request() == request))
                    .isTrue();
            end(request);
        }

        @Override
        public void retired(Request<String> request) {
            assertThat(holding.stream().noneMatch(copy -> copy.request() == request))
                    .isTrue();
            super.retired(request);
        }
    }
}
