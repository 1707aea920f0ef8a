/* Deploys a Rime folder, and prints the first candidates for each line of keys on standard input.
   Its arguments are the shared folder and the user's. */
#include <rime_api.h>
#include <stdio.h>
#include <string.h>

#define CANDIDATES 100

int main(int count, char **arguments) {
  RimeApi *rime = rime_get_api();
  RIME_STRUCT(RimeTraits, traits);
  traits.shared_data_dir = arguments[1];
  traits.user_data_dir = arguments[2];
  rime->setup(&traits);
  rime->initialize(NULL);
  if (rime->start_maintenance(True)) rime->join_maintenance_thread();
  RimeSessionId session = rime->create_session();
  char keys[1000];
  while (fgets(keys, sizeof keys, stdin)) {
    keys[strcspn(keys, "\n")] = 0;
    rime->simulate_key_sequence(session, keys);
    RimeCandidateListIterator list = {0};
    if (rime->candidate_list_begin(session, &list)) {
      for (int n = 0; n < CANDIDATES && rime->candidate_list_next(&list); n++)
        printf("%s ", list.candidate.text);
      rime->candidate_list_end(&list);
    }
    puts("");
    rime->clear_composition(session);
  }
  rime->finalize();
  return 0;
}
