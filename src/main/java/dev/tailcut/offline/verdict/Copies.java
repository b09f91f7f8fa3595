package dev.tailcut.offline.verdict;

import dev.tailcut.model.stochastic.KeyedRandom;
import dev.tailcut.model.stochastic.Service;
import java.util.List;
import java.util.function.IntPredicate;

/** What each copy of each request would take, in seconds. Copies are counted from 0. */
@FunctionalInterface
interface Copies {
    /** Stands for a backend: the recorded one for a first copy, and another for each later one. */
    int AS_RECORDED = -1;

    /**
     * The time of a copy that starts on the backend, which is one of its request's pool, {@code age} after its
     * request's first.
     */
    double seconds(int request, int copy, int backend, double age);

    default double seconds(int request, int copy) {
        return seconds(request, copy, AS_RECORDED, 0);
    }

    /** These times, except that every copy of the chosen requests takes what the recorded one took. */
    default Copies unchangedFor(IntPredicate chosen) {
        return (request, copy, backend, age) ->
                chosen.test(request) ? seconds(request, 0) : seconds(request, copy, backend, age);
    }

    /** Every copy takes what the recorded one took. */
    static Copies fullyCorrelated(double[] seconds) {
        return (request, copy, backend, age) -> seconds[request];
    }

    /** An extra copy takes the time of any request of its kind. */
    static Copies independent(Requests requests, double[] seconds) {
        var random = new KeyedRandom(1);
        return (request, copy, backend, age) -> {
            int[] alike = requests.ofKind(requests.kindOf(request));
            random.jumpTo(request, copy);
            return seconds[copy == 0 ? request : alike[random.nextInt(alike.length)]];
        };
    }

    /** Every copy is drawn from the model of its kind. Beyond the recorded requests, their kinds come round again. */
    static Copies drawn(Requests requests, List<? extends Service> models) {
        var random = new KeyedRandom(1);
        List<Service.Sampler> samplers =
                models.stream().map(model -> model.sampler(random)).toList();
        return (request, copy, backend, age) -> {
            Service.Sampler sampler = samplers.get(requests.kindOf(request % requests.count()));
            random.jumpTo(request, 0);
            double shared = sampler.drawRequest();
            random.jumpTo(request, copy + 1);
            return sampler.drawCopy(shared, copy);
        };
    }
}
