package dev.slipring.client;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The client's packages, as docs/internals/architecture.md draws them. */
class LayersTest {
    private static final String API = "dev.slipring.client";
    private static final String INTERNAL = API + ".internal";

    /** From the top down. */
    private static final List<String> LAYERS = List.of(
            INTERNAL + ".admin",
            INTERNAL,
            INTERNAL + ".rebuild",
            INTERNAL + ".publish",
            INTERNAL + ".inspect",
            INTERNAL + ".lastvalue",
            INTERNAL + ".subscribe",
            INTERNAL + ".wake",
            INTERNAL + ".tables",
            INTERNAL + ".file",
            INTERNAL + ".os",
            INTERNAL + ".support");

    private static final JavaClasses CLIENT = new ClassFileImporter()
            .importUrl(Slipring.class.getProtectionDomain().getCodeSource().getLocation());

    @Test
    void everyPackageIsALayer() {
        classes()
                .that()
                .resideInAPackage(INTERNAL + "..")
                .should()
                .resideInAnyPackage(LAYERS.toArray(String[]::new))
                .check(CLIENT);
    }

    @Test
    void noLayerUsesOneAboveIt() {
        for (int layer = 1; layer < LAYERS.size(); layer++) {
            noClasses()
                    .that()
                    .resideInAnyPackage(LAYERS.subList(layer, LAYERS.size()).toArray(String[]::new))
                    .should()
                    .dependOnClassesThat()
                    .resideInAPackage(LAYERS.get(layer - 1))
                    .check(CLIENT);
        }
    }

    @Test
    void packagesHaveNoCycles() {
        slices().matching(INTERNAL + ".(*)..").should().beFreeOfCycles().check(CLIENT);
    }

    @Test
    void layersDoNotUseTheClassesThatOpenThem() {
        noClasses()
                .that()
                .resideInAnyPackage(LAYERS.subList(LAYERS.indexOf(INTERNAL) + 1, LAYERS.size())
                        .toArray(String[]::new))
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Slipring.class, WaitSet.class)
                .check(CLIENT);
    }
}
