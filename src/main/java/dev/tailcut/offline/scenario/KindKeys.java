package dev.tailcut.offline.scenario;

import dev.tailcut.core.kinds.Kind;
import dev.tailcut.files.keys.Key;
import dev.tailcut.files.keys.PlanKeys;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.model.planning.Objective;
import dev.tailcut.model.stochastic.Mix;
import dev.tailcut.model.stochastic.ParallelJob;
import dev.tailcut.model.stochastic.Service;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Reads the names and objectives of kinds of request, and a scenario's {@code kinds}. */
public final class KindKeys {
    static final String KINDS = "kinds";

    /** A name goes unquoted into traces, and so begins with a letter and has no comma or quote. */
    private static final String NAME_CHARS = "\\w ./{}?&=:*+-";

    private static final String NAME = "[A-Za-z][" + NAME_CHARS + "]{0,999}";

    private KindKeys() {}

    public static String name(Setting name) {
        return name.matching(NAME, "a name such as search or GET /items/{id}, without commas or quotes");
    }

    /** The nearest valid name to one that a log gives. */
    static String nameLike(String text) {
        String name = text.substring(0, Math.min(500, text.length()))
                .replaceAll("[^" + NAME_CHARS + "]", "_")
                .strip();
        return name.matches(NAME) ? name : "kind " + name;
    }

    /** The service of a scenario: its {@code service}, or else the mix of its {@code kinds}. */
    static Service service(Setting root, ServiceKeys times) {
        Setting given = root.oneOf("service", KINDS);
        if (root.find(KINDS).isEmpty()) {
            return times.read(given);
        }
        var parts = new ArrayList<Mix.Part>();
        for (Setting kind : kinds(root)) {
            String name = name(kind.get("name"));
            if (parts.stream().anyMatch(earlier -> earlier.name().equals(name))) {
                throw kind.get("name").error("two kinds have this name; rename one");
            }
            Service service = times.read(kind.get("service"));
            if (service instanceof ParallelJob || service.period() > 1) {
                throw kind.get("service").error("a kind's service can be neither uneven nor a parallel job");
            }
            parts.add(new Mix.Part(
                    parts.size(),
                    name,
                    kind.get("share").share(),
                    kind.find("replicate").map(Setting::bool).orElse(true) ? 1 : 0,
                    service));
            if (!(parts.get(parts.size() - 1).share() > 0)) {
                throw kind.get("share").error("a kind needs a share above 0; remove it, or give it one");
            }
        }
        if (parts.isEmpty() || parts.size() > Kind.MAX + 1) {
            throw given.error("there must be from 1 to " + (Kind.MAX + 1) + " kinds");
        }
        if (root.find("needed").filter(needed -> !needed.is("1")).isPresent()) {
            throw root.get("needed").error("it does not apply to a scenario with kinds; remove one of them");
        }
        return new Mix(parts);
    }

    /** A scenario's objective, with those of its kinds. */
    static Objective objective(Setting root) {
        var byKind = new HashMap<String, Objective>();
        for (Setting kind : kinds(root)) {
            kind.find(Key.OBJECTIVE.word())
                    .ifPresent(own -> byKind.put(name(kind.get("name")), PlanKeys.parseObjective(own)));
        }
        return new Objective(PlanKeys.objective(root).percent(), Map.copyOf(byKind));
    }

    private static List<Setting> kinds(Setting root) {
        return root.find(KINDS).map(given -> given.items("a list of kinds")).orElse(List.of()).stream()
                .map(kind -> kind.allowing(List.of("name", "share", "service", "replicate", Key.OBJECTIVE.word())))
                .toList();
    }
}
