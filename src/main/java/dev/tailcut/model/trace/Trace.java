package dev.tailcut.model.trace;

import java.util.BitSet;
import java.util.List;
import java.util.function.IntPredicate;

/** What was read from a user's trace or access log. Times are in seconds. */
public final class Trace {
    private final String name;
    private final Durations durations;
    private final BitSet together;
    private final double[] arrivalInstants;
    private final double arrivalRate;
    private final Reading reading;
    private final History history;
    private final List<String> notes;

    public Trace(
            String name,
            Durations durations,
            BitSet together,
            double[] arrivalInstants,
            double arrivalRate,
            Reading reading,
            History history,
            List<String> notes) {
        this.name = name;
        this.durations = durations;
        this.together = together;
        this.arrivalInstants = arrivalInstants;
        this.arrivalRate = arrivalRate;
        this.reading = reading;
        this.history = history;
        this.notes = List.copyOf(notes);
    }

    public String name() {
        return name;
    }

    public Durations durations() {
        return durations;
    }

    /** Returns the durations of the chosen requests whose copies started at about the same moment. */
    public Durations startedTogether(IntPredicate chosen) {
        return durations.select(chosen.and(together::get));
    }

    /**
     * Returns the sorted arrival times of an unbroken run of requests from the trace's start. Empty if the trace has no
     * arrival times.
     */
    public double[] arrivalInstants() {
        return arrivalInstants.clone();
    }

    /** Returns the requests a second over the whole trace, or NaN if that is not known. */
    public double arrivalRate() {
        return arrivalRate;
    }

    /** Returns the number of different backends that the trace names, which may be 0. */
    public int backends() {
        return history.backends().size();
    }

    public Reading reading() {
        return reading;
    }

    public History history() {
        return history;
    }

    /** How the file was understood, where that is not obvious. */
    public List<String> notes() {
        return notes;
    }
}
