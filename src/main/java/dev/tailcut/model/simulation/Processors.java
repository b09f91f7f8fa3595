package dev.tailcut.model.simulation;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.speeds.Processor;
import java.util.ArrayList;
import java.util.List;

/** Keeps the next event of each backend's {@link Processor} in the event queue. */
final class Processors {
    private final EventQueue events;
    private final List<Processor<Runnable>> processors = new ArrayList<>();

    /** The number of each backend's newest event. An outdated one stays in the queue, and does nothing. */
    private final long[] eventNumbers;

    private final boolean[] working;
    private int busy;

    Processors(int backends, Machines machines, EventQueue events, long seed) {
        this.events = events;
        eventNumbers = new long[backends];
        working = new boolean[backends];
        for (int backend = 0; backend < backends; backend++) {
            var random = new KeyedRandom(seed);
            random.jumpTo(backend, -1);
            processors.add(new Processor<>(machines.shared(), machines.speeds(), random));
        }
    }

    /** The backends that have work. */
    int busy() {
        return busy;
    }

    Processor.Task<Runnable> start(int backend, double work, double now, Runnable onEnd) {
        Processor.Task<Runnable> task = processors.get(backend).add(onEnd, work, now);
        reschedule(backend);
        return task;
    }

    void abort(int backend, Processor.Task<Runnable> task, double now) {
        processors.get(backend).remove(task, now);
        reschedule(backend);
    }

    private void reschedule(int backend) {
        Processor<Runnable> processor = processors.get(backend);
        busy += (processor.isIdle() ? 0 : 1) - (working[backend] ? 1 : 0);
        working[backend] = !processor.isIdle();
        long number = ++eventNumbers[backend];
        double time = processor.nextEvent();
        if (working[backend]) {
            events.add(time, () -> {
                if (number == eventNumbers[backend]) {
                    handleEvent(backend, time);
                }
            });
        }
    }

    private void handleEvent(int backend, double now) {
        Runnable ended = processors.get(backend).handleEvent(now);
        reschedule(backend);
        if (ended != null) {
            ended.run();
        }
    }
}
