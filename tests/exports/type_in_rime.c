/* Deploys a Rime folder, and prints the first candidate for each input: SHARED USER KEYS... */
#include <rime_api.h>
#include <stdio.h>

int main(int count, char **arguments) {
  RimeApi *rime = rime_get_api();
  RIME_STRUCT(RimeTraits, traits);
  traits.shared_data_dir = arguments[1];
  traits.user_data_dir = arguments[2];
  rime->setup(&traits);
  rime->initialize(NULL);
  if (rime->start_maintenance(True)) rime->join_maintenance_thread();
  RimeSessionId session = rime->create_session();
  for (int n = 3; n < count; n++) {
    RIME_STRUCT(RimeContext, context);
    rime->simulate_key_sequence(session, arguments[n]);
    if (!rime->get_context(session, &context)) return 1;
    puts(context.menu.num_candidates ? context.menu.candidates[0].text : "");
    rime->free_context(&context);
    rime->clear_composition(session);
  }
  rime->finalize();
  return 0;
}
